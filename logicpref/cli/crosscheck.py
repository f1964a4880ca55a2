"""`logicpref crosscheck`: test another implementation, or edited rules, against this one."""

import argparse
import sys

from logicpref.cli import inputs, report
from logicpref.cli.command import Commands, new_command, progress
from logicpref.deadline import Deadline
from logicpref.errors import LogicPrefError
from logicpref.files.raw.output import whole_text_file
from logicpref.workbench.referee.cases import Extent
from logicpref.workbench.referee.crosscheck import TIMEOUT_SECONDS, Run
from logicpref.workbench.referee.protocol import METHODS

_SAVE_FOLDER = "crosscheck-failures"


def add_command(commands: Commands) -> None:
    parser = new_command(
        commands, "crosscheck", run, "test another implementation against this one"
    )
    parser.usage = (
        "%(prog)s [options] (-- COMMAND... | --rules PATH | --answers FILE | --export FILE)"
    )
    parser.add_argument(
        "command", nargs=argparse.REMAINDER, metavar="-- COMMAND", help="started without a shell"
    )
    parser.add_argument(
        "--case-file",
        action="store_true",
        help="run the command once for each case, with the path of a file that holds it as its "
        "last word, or in place of {case}",
    )
    parser.add_argument("--rules", metavar="PATH", help="an edited folder of rules, or one file")
    parser.add_argument(
        "--answers", metavar="FILE", help="check these answers to --suite, one on each line"
    )
    parser.add_argument(
        "--export", metavar="FILE", help="write the cases with their answers, as JSON Lines"
    )
    parser.add_argument(
        "--method",
        choices=METHODS,
        help="minimal and smallest accept any such contractor; default: prefix, or the suite's",
    )
    parser.add_argument(
        "--save",
        metavar="FOLDER",
        default=_SAVE_FOLDER,
        help="where a fault gets a new folder of files that reproduce it; default: %(default)s",
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=TIMEOUT_SECONDS,
        metavar="SECONDS",
        help="the time for one answer; default: %(default)g",
    )
    inputs.add_time_limit(parser)
    cases = parser.add_argument_group("cases")
    for option, help in (
        ("items", "try every order on up to this many items"),
        ("random", "how many larger random cases follow"),
        ("seed", "which random cases"),
    ):
        default = getattr(Extent, option)
        cases.add_argument(
            f"--{option}",
            type=int,
            default=default,
            metavar="N",
            help=f"{help}; default: {default}",
        )
    cases.add_argument("--suite", metavar="FILE", help="take the cases from an exported suite")
    cases.add_argument("--no-protect", action="store_true", help="skip cases with protection")


def run(arguments: argparse.Namespace) -> int:
    """Test a program in any language. It reads one case on each line, {"method": "prefix", "prefs":
    [["a", "b"], ...], "drop": [...], "protect": [...]}, and answers each with a line
    {"removed": [...]}, or {"error": "..."} where protection is impossible. The exit status is 1
    on a wrong answer, a crash, a hang or garbage.
    """
    command = _command(arguments.command)
    if [command, arguments.rules, arguments.answers, arguments.export].count(None) != 3:
        raise LogicPrefError(
            "Give exactly one of: -- COMMAND..., --rules PATH, --answers FILE, --export FILE."
        )
    if arguments.case_file and command is None:
        raise LogicPrefError("--case-file is for a command. Add -- COMMAND..., or leave it out.")
    extent = Extent(arguments.items, arguments.random, arguments.seed)
    deadline, protect = Deadline.after(arguments.time_limit), not arguments.no_protect
    activity = "Cross-checking" if arguments.export is None else "Exporting"
    with progress(activity, "cases") as count_so_far:
        chosen = Run(arguments.method, arguments.suite, protect, extent, deadline, count_so_far)
        outcome = (
            chosen.check(
                command,
                arguments.rules,
                arguments.timeout,
                arguments.save,
                answers=arguments.answers,
                case_file=arguments.case_file,
            )
            if arguments.export is None
            else chosen.export(arguments.export)
        )
    if isinstance(outcome, int):
        print(f"Exported {report.count(outcome, 'case')}.", file=sys.stderr)
        return 0
    with whole_text_file("-") as stream:
        print(outcome, file=stream)
    return 0 if outcome else 1


def _command(words: list[str]) -> list[str] | None:
    # Without the mark, an option of ours after the command would silently go to the program.
    if words and words[0] != "--":
        raise LogicPrefError(
            f"Put -- between the options and the command, as in: -- {words[0]} ..."
        )
    return words[1:] or None
