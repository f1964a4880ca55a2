"""`logicpref explore`: change preferences step by step in a terminal."""

import argparse
import cmd
import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.backends.formula.formula import Formula, is_long_formula
from logicpref.backends.select import backend_of
from logicpref.cli import files, inputs, query_options, report, typed
from logicpref.cli.command import Commands, new_command, progress
from logicpref.cli.contract import summary
from logicpref.cli.revise import summary_lines
from logicpref.cli.rows import RowNames
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, suggestion
from logicpref.files.api import stream_table
from logicpref.files.pairs import rankings
from logicpref.files.tables.table import Table, with_column
from logicpref.operators.explorer import Explorer
from logicpref.operators.revise import Revision
from logicpref.pictures.draw import draw
from logicpref.queries.memory.finding import best_beating
from logicpref.queries.memory.ranking import Ranking
from logicpref.queries.memory.sources import source_of
from logicpref.queries.query import Query
from logicpref.queries.why_not import why_not

_LINES_SHOWN = 15
_STEPS_WITHOUT_WORDS = ("next", "undo", "show")


def add_command(commands: Commands) -> None:
    parser = new_command(
        commands, "explore", run, "drop, promote, add, ask why and undo, in a terminal"
    )
    inputs.add_change_options(parser, tables=True)
    inputs.add_method_options(parser, weights=False)
    query_options.add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Change preferences step by step. Type help at the prompt for the steps."""
    if "-" in (arguments.prefs, arguments.drop, arguments.protect, arguments.table):
        raise LogicPrefError("Standard input is where the steps are typed, so name files.")
    with progress("Reading"), time_limited(arguments.time_limit):
        rows = query_options.rows_of_table(arguments)
        change = inputs.read_change(arguments, needs_drop=False, rows=rows)
        explorer = Explorer(
            change.prefs,
            method=arguments.method,
            engine=arguments.engine,
            rules=inputs.rules_of(arguments),
            ignore_extra=arguments.ignore_extra,
        )
        shell = _Shell(explorer, arguments, rows() if rows else None)
        for step, pairs in ((explorer.protect, change.protect), (explorer.drop, change.drop)):
            if pairs != ():
                step(pairs)
        if (change.protect, change.drop) != ((), ()):
            shell.winnow()
    inputs.report_unused(arguments)
    with explorer:
        return shell.converse()


class _Shell(cmd.Cmd):
    """Each `do_` method is a step, and its docstring the help."""

    def __init__(
        self, explorer: Explorer, arguments: argparse.Namespace, rows: RowNames | None
    ) -> None:
        super().__init__()
        self.explorer, self.arguments, self.rows = explorer, arguments, rows
        self.is_finite = isinstance(explorer.result.prefs, Relation)
        if rows and self.is_finite and any(str(x).isdecimal() for x in explorer.result.prefs.items):
            self.rows = RowNames(rows.table, arguments.id, numbered=False)
        self.ranking: Ranking | None = None
        # The best rows now, and before the last step.
        self.best: list[int] = []
        self.earlier: list[int] = []
        self.winnow()
        self.earlier = self.best
        self.is_typed = sys.stdin.isatty()
        self.prompt = "logicpref> " if self.is_typed else ""
        self.failed = False

    def winnow(self) -> None:
        """Find the best rows as things stand."""
        if self.rows is not None:
            id = self.arguments.id if self.is_finite else None
            query = Query.of(self.explorer.result, id=id, missing=self.arguments.missing)
            ranking = Ranking(source_of(self.rows.table), query, self.ranking)
            self.earlier, self.best = self.best, ranking.levels()[0].tolist()
            self.ranking = ranking

    def converse(self) -> int:
        self._report(is_step=self.earlier is not self.best)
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
            print(self._with_names(error), file=sys.stderr)
            # Steps from a pipe were written in advance, and the later ones count on this one.
            self.failed = not self.is_typed
            return self.failed

    def default(self, line: str) -> None:
        word = line.split()[0]
        raise LogicPrefError(f"Unknown step {word!r}.{suggestion(word, self._steps())} Try help.")

    def do_drop(self, text: str) -> None:
        """drop A > B       give up a preference between items or rows, or a formula"""
        self._change(self.explorer.drop, self._relation(text))
        self._report()

    def do_protect(self, text: str) -> None:
        """protect A > B    insist on a preference"""
        self._change(self.explorer.protect, self._relation(text))
        self._report()

    def do_promote(self, text: str) -> None:
        """promote A        give up just enough for nothing to beat an item or a row"""
        row = self._one(text)
        if (
            self.is_finite
            and row not in self.explorer.result.prefs.items
            and self._is_name(str(row))
        ):
            self._change(self.explorer.drop, ())  # a row in no preference is best already
        else:
            self._change(self.explorer.promote, row)
        self._report()

    def do_add(self, text: str) -> None:
        """add A > B        take on a new preference, and give up those in its way"""
        old = self.explorer.result.prefs
        self._change(self.explorer.add, self._relation(text))
        new, compact = self.explorer.result.prefs, backend_of(old).compact
        if not self.is_finite and is_long_formula(new):  # its differences would be as long
            print(f"Added: {text}, with all that follows. Any preference in its way is lost.")
        else:
            print(*summary_lines(Revision(new, compact(new - old), compact(old - new))), sep="\n")
        self._report()

    def do_next(self, _: str) -> None:
        """next             try another minimal way; the next change starts afresh"""
        if self._change(self.explorer.next_alternative, activity="Searching"):
            self._report()
        else:
            print("There is no other alternative to offer. Undo goes back to the earlier ones.")

    def do_undo(self, _: str) -> None:
        """undo             take back the last step"""
        self.explorer.undo()
        self.winnow()
        self._report()

    def do_why(self, text: str) -> None:
        """why A [> B]      list the best that beat A; or say why a preference goes or stays"""
        with self._working("Looking"):
            if not typed.has_sign(text):
                lines = self._why_not(text if self._is_name(text) else re.sub(r"^not\s+", "", text))
            elif isinstance(asked := self._relation(text), Formula):
                raise LogicPrefError("Name two rows, not a formula.")
            else:
                lines = [self._with_names(self.explorer.result.explain(pair)) for pair in asked]
        print(*lines, sep="\n")

    def do_show(self, _: str) -> None:
        """show             list all that goes, and all the best rows"""
        self._report(most=None, is_step=self.earlier is not self.best)

    def do_draw(self, path: str) -> None:
        """draw FILE        write a picture of the change: .svg, .png or .dot"""
        options = {}
        if self.rows is not None and not self.is_finite:
            options = {"table": self.rows.table, "id": self.arguments.id}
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

    @property
    def _formulas(self) -> list[Any]:
        result = self.explorer.result
        return [result.prefs, result.drop, result.protect]

    def _relation(self, text: str) -> Any:
        if not self.is_finite:
            by_name = self.rows.pairs if self.rows else None
            return inputs.pairs_of_rows(text, self._formulas, by_name) or inputs.knowing_text(
                Formula(text), self._formulas, self.rows and self.rows.table, self.arguments
            )
        return Relation(map(self._item, pair) for pair in typed.edges_in(text).relation())

    def _one(self, text: str) -> Any:
        """An item; for a formula, a row by its name or in JSON."""
        if self.is_finite:
            return self._item(typed.name_in(text))
        if self.rows is None or text.startswith("{"):
            return typed.row_from_json(text)
        return self.rows.row(typed.name_in(text), self._formulas)

    def _item(self, name: str) -> Any:
        """The item of that name, or of the row with that number."""
        name = typed.unquoted(name, self._is_name)
        if self.rows is not None and (row := self.rows.numbered(name)) is not None:
            name = self.rows.name(row)
        return files.item_from(name, self.arguments)

    def _is_name(self, name: str) -> bool:
        items = self.explorer.result.prefs.items if self.is_finite else ()
        is_row = self.rows is not None and self.rows.has(name)
        return is_row or files.item_from(name, self.arguments) in items

    def _with_names(self, message: object) -> str:
        if self.rows is None or self.is_finite:
            return str(message)
        return self.rows.with_names(str(message), self._formulas)

    def _why_not(self, text: str) -> list[str]:
        result = self.explorer.result
        if self.rows is not None and self.ranking is not None and not text.startswith("{"):
            row = self.rows.find(typed.name_in(text))
            rivals = best_beating(self.ranking, row, len(self.rows.table), self.best).tolist()
            name = f"Row {self.rows.name(row)}"
            if not rivals:
                return [f"{name} is best: nothing beats it."]
            verdict = f"{name} is beaten by {report.count(len(rivals), 'best row')}:"
            return [verdict, self._listing([*rivals, row], [""] * len(rivals) + ["beaten"])]
        if not self.is_finite:
            if self.rows is None:
                raise LogicPrefError("The rows that beat a row come from a table. Pass --table.")
            found = why_not(
                self.rows.table, result, self._one(text), missing=self.arguments.missing
            )
            return [_as_text(found) if found else "Nothing beats it."]
        item = self._one(text)
        if unknown := backend_of(result.prefs).unknown_item(
            result.prefs, (item, item), "the pairs"
        ):
            raise LogicPrefError(f"Cannot say why: {unknown}")
        items = [each for each in result.best if (each, item) in result.kept]
        verdict = f"is beaten by: {report.listed(items)}" if items else "is best: nothing beats it"
        return [f"{rankings.spelled(item)} {verdict}."]

    @contextmanager
    def _working(self, activity: str) -> Iterator[None]:
        with progress(activity), time_limited(self.arguments.time_limit):
            yield

    def _change(self, step: Callable[..., Any], *given: Any, activity: str = "Contracting") -> bool:
        """Take a step, unless there is none. One that the table cannot show is taken back."""
        with self._working(activity):
            if step(*given) is None:
                return False
            try:
                self.winnow()
            except BaseException:
                self.explorer.undo()
                raise
        return True

    def _write(self, save: Any, text: str) -> None:
        if not (name := text.strip("\"'")):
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

    def _report(self, most: int | None = _LINES_SHOWN, is_step: bool = True) -> None:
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
        elif result.removed.is_empty():
            print("Removed: nothing")
        else:
            print(f"Removed: {report.brief(result.removed) if most else result.removed}")
        if self.rows is not None:
            came, went = set(self.best) - set(self.earlier), set(self.earlier) - set(self.best)
            print(f"{report.count(len(self.best), 'best row')}, {len(came):,} new:")
            shown = sorted(self.best, key=lambda row: row not in came)[:most]
            print(self._listing(shown, ["new" * (row in came) for row in shown]))
            _print_rest(len(self.best), most)
            if is_step:
                names = (self.rows.listed(sorted(each), most) for each in (came, went))
                print("Came: {}. Went: {}.".format(*names))

    def _listing(self, rows: Sequence[int], marks: Sequence[str]) -> str:
        assert self.rows is not None
        return _as_text(with_column(self.rows.listing(rows), "", marks))


def _as_text(table: Table) -> str:
    stream_table(table, text := io.StringIO(), "text")
    return text.getvalue().removesuffix("\n")


def _print_rest(total: int, most: int | None) -> None:
    if most is not None and total > most:
        print(f"  ... and {total - most:,} more; type show for all")
