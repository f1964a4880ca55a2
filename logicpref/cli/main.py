"""The `logicpref` command: picks a subcommand, and turns errors into an exit status."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from logicpref.errors import LogicPrefError

# Each is a module here with `add_command(commands)`, which calls `new_command`.
COMMANDS = (
    "contract",
    "explain",
    "check",
    "enumerate",
    "verify",
    "revise",
    "explore",
    "draw",
    "winnow",
    "sql",
    "db",
    "crosscheck",
    "convert",
    "rules",
    "plan",
)

_BAD_INPUT = 2
# As a shell reports death by SIGINT and by SIGPIPE.
_INTERRUPTED = 130
_READER_GONE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line. Status 0: done; 1: a check said no; 2: bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        parser = _parser(words[0] if words else "")
        arguments = parser.parse_args(words)
        if "run" not in arguments:
            parser.print_help(sys.stderr)
            return _BAD_INPUT
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except LogicPrefError as error:
        print(f"logicpref: {error}", file=sys.stderr)
        return _BAD_INPUT
    except MemoryError:
        print("logicpref: Out of memory. Try a smaller input.", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("logicpref: Interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        # Or Python would complain once more, when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _READER_GONE
    return status


def _parser(first_word: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="logicpref",
        description="Give up a preference, and see what else must go.",
        epilog="Exit status: 0 done; 1 a check said no; 2 bad input.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", parser_class=_Command)
    # Only the chosen command is loaded, so that it starts quickly.
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        importlib.import_module(f"logicpref.cli.{name}").add_command(commands)
    return parser


class _Command(argparse.ArgumentParser):
    """Takes options in full only, and each once: a second --drop must not hide the first."""

    def __init__(self, **settings: object) -> None:
        # A later option could make today's abbreviation ambiguous.
        super().__init__(**settings, allow_abbrev=False)  # type: ignore[arg-type]
        self.register("action", None, _StoreOnce)


class _StoreOnce(argparse.Action):
    def __call__(self, _: object, arguments: object, value: object, flag: object = None) -> None:
        stored = vars(arguments).setdefault("_stored", set())
        if self.dest in stored:
            raise argparse.ArgumentError(self, "may be given only once")
        stored.add(self.dest)
        setattr(arguments, self.dest, value)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"logicpref {version('logicpref')}")
        parser.exit()
