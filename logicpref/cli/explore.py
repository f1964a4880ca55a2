"""`logicpref explore`: change preferences step by step in a terminal."""

import argparse
import cmd
import os
import re
import sys
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.backends.formula.formula import Formula
from logicpref.cli import files, inputs, query_options, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.cli.contract import summary
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, suggestion
from logicpref.files.api import write_table
from logicpref.files.options import Options
from logicpref.files.pairs import rankings
from logicpref.operators.explorer import Explorer
from logicpref.pictures.draw import draw
from logicpref.queries.winnow import best_positions

_LINES_SHOWN = 15
_STEPS_WITHOUT_WORDS = ("next", "undo", "show")


def add_command(commands: Commands) -> None:
    parser = new_command(
        commands, "explore", run, "drop, protect, try alternatives and undo, in a terminal"
    )
    inputs.add_change_options(parser, tables=True)
    inputs.add_method_options(parser, weights=False)
    query_options.add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Change preferences step by step. Type help at the prompt for the steps."""
    if "-" in (arguments.prefs, arguments.drop, arguments.protect, arguments.table):
        raise LogicPrefError("Standard input is where the steps are typed, so name files.")
    with progress("Reading"), time_limited(arguments.time_limit):
        change = inputs.read_change(arguments, needs_drop=False)
        explorer = Explorer(
            change.prefs,
            method=arguments.method,
            engine=arguments.engine,
            rules=inputs.rules_of(arguments),
            ignore_extra=arguments.ignore_extra,
        )
        for step, pairs in ((explorer.protect, change.protect), (explorer.drop, change.drop)):
            if pairs != ():
                step(pairs)
        shell = _Shell(explorer, arguments)
    inputs.report_unused(arguments)
    with explorer:
        return shell.converse()


class _Shell(cmd.Cmd):
    """Each `do_` method is a step, and its docstring the help."""

    def __init__(self, explorer: Explorer, arguments: argparse.Namespace) -> None:
        super().__init__()
        self.explorer, self.arguments = explorer, arguments
        self.is_finite = isinstance(explorer.result.prefs, Relation)
        self.table = arguments.table and files.table_from(arguments.table, arguments)
        self.first_best = self._best(explorer.result.prefs) if arguments.table else []
        self.is_typed = sys.stdin.isatty()
        self.prompt = "logicpref> " if self.is_typed else ""
        self.failed = False

    def converse(self) -> int:
        self._report()
        if self.is_typed:
            print("Type help for the steps.")
        while True:
            with suppress(KeyboardInterrupt if self.is_typed else EOFError):
                self.cmdloop()
                return 2 if self.failed else 0
            print("\nInterrupted. Type quit to leave.")

    def onecmd(self, line: str) -> bool:
        word, *rest = line.split() or ["#"]
        try:
            if rest and word in _STEPS_WITHOUT_WORDS:
                raise LogicPrefError(f"The step {word} takes nothing after it.")
            return not word.startswith("#") and super().onecmd("quit" if word == "exit" else line)
        except LogicPrefError as error:
            print(error, file=sys.stderr)
            # Steps from a pipe were written in advance, and the later ones count on this one.
            self.failed = not self.is_typed
            return self.failed

    def default(self, line: str) -> None:
        word = line.split()[0]
        raise LogicPrefError(f"Unknown step {word!r}.{suggestion(word, self._steps())} Try help.")

    def do_drop(self, text: str) -> None:
        """drop A > B       give up a preference; for a formula, give a formula"""
        self._change(self.explorer.drop, self._relation(text))

    def do_protect(self, text: str) -> None:
        """protect A > B    insist on a preference"""
        self._change(self.explorer.protect, self._relation(text))

    def do_next(self, _: str) -> None:
        """next             try another minimal way; the next drop or protect starts afresh"""
        with progress("Searching"), time_limited(self.arguments.time_limit):
            found = self.explorer.next_alternative()
        if found is None:
            print("There is no other alternative to offer. Undo goes back to the earlier ones.")
        else:
            self._report()

    def do_undo(self, _: str) -> None:
        """undo             take back the last step"""
        self.explorer.undo()
        self._report()

    def do_why(self, text: str) -> None:
        """why A > B        say why a preference goes or stays; for a formula, two JSON rows"""
        if self.is_finite:
            asked = list(self._relation(text))
        else:
            rows = re.split(r"(?<=\})\s*>\s*(?=\{)", text)
            if len(rows) != 2:
                raise LogicPrefError('Give two rows, as in: why {"price": 1} > {"price": 2}')
            asked = [(inputs.row_from_json(rows[0]), inputs.row_from_json(rows[1]))]
        for pair in asked:
            print(self.explorer.result.explain(pair))

    def do_show(self, _: str) -> None:
        """show             list all that goes, and all the best rows"""
        self._report(most=None)

    def do_draw(self, path: str) -> None:
        """draw FILE        write a picture of the change: .svg, .png or .dot"""
        options = {}
        if self.arguments.table and not self.is_finite:
            options = {"table": self.table, "id": self.arguments.id}
        picture = draw(self.explorer.result, missing=self.arguments.missing, **options)
        self._write(picture.save, path)

    def do_save(self, path: str) -> None:
        """save FILE        write the preferences that are kept"""
        self._write(self.explorer.save, path)

    def do_help(self, _: str) -> None:
        """help             list these steps"""
        for step in self._steps():
            print(f"  {getattr(self, f'do_{step}').__doc__}")

    def do_quit(self, _: str) -> bool:
        """quit             leave"""
        return True

    def do_EOF(self, _: str) -> bool:
        print(end="\n" * self.is_typed)
        return True

    def _steps(self) -> list[str]:
        return [name[3:] for name in vars(_Shell) if name.startswith("do_") and name != "do_EOF"]

    def _relation(self, text: str) -> Any:
        if not self.is_finite:
            return Formula(text)
        if not rankings.SIGN.search(text):
            raise LogicPrefError("Name a preference, as in: tea > coffee")
        typed = rankings.read_edges(text, "That", Options(header=False, labels=False)).relation()
        return Relation([files.item_from(name, self.arguments) for name in pair] for pair in typed)

    def _change(self, step: Any, relation: Any) -> None:
        with progress("Contracting"), time_limited(self.arguments.time_limit):
            step(relation)
        self._report()

    def _write(self, save: Any, typed: str) -> None:
        if not (name := typed.strip("\"'")):
            raise LogicPrefError("Name the file to write.")
        path = Path(os.path.expanduser(name))
        if (
            self.is_typed
            and os.path.exists(path)
            and input(f"Replace {name}? [y/N] ").lower() != "y"
        ):
            print("Not written.")
            return
        save(path)
        print(f"Wrote {name}.")

    def _best(self, prefs: Any) -> list[int]:
        id = self.arguments.id if self.is_finite else None
        return best_positions(self.table, prefs, id=id, missing=self.arguments.missing)

    def _report(self, most: int | None = _LINES_SHOWN) -> None:
        result = self.explorer.result
        if self.is_finite and not result.drop:
            size = report.count(len(result.prefs), "preference")
            print(f"{size}, none dropped. Best: {report.listed(result.best)}.")
        elif self.is_finite:
            print(*summary(result), sep="\n")
            also = result.removed - result.drop
            for pair in islice(also, most):
                print(f"  also goes: {' > '.join(map(rankings.spelled, pair))}")
            _print_rest(len(also), most)
        else:
            print(f"Removed: {'nothing' if result.removed.is_empty() else result.removed}")
        if self.arguments.table:
            rows = self._best(result.kept)
            new = set(rows) - set(self.first_best)
            print(f"{report.count(len(rows), 'best row')}, {len(new):,} new:")
            shown = sorted(rows, key=lambda row: row not in new)[:most]
            marks = {"": ["new" if row in new else "" for row in shown]}
            write_table(self.table.take(shown), "-", format="text", added=marks)
            _print_rest(len(rows), most)


def _print_rest(total: int, most: int | None) -> None:
    if most is not None and total > most:
        print(f"  ... and {total - most:,} more; type show for all")
