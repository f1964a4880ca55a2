"""The `logicpref` command: picks a subcommand, and turns errors into an exit status."""

import argparse
import atexit
import gc
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress

from logicpref import originals
from logicpref.cli.terminal import escaped_output
from logicpref.errors import LogicPrefError

# Each is a module here with `add_command(commands)`, which calls `new_command`.
COMMANDS = (
    "contract",
    "explain",
    "check",
    "enumerate",
    "verify",
    "revise",
    "repair",
    "explore",
    "draw",
    "winnow",
    "sql",
    "db",
    "crosscheck",
    "prove",
    "convert",
    "run",
    "rules",
    "plan",
)

# The arguments that name a file to write. One that any other argument names is an input.
_OUTPUTS = ("output", "export", "save", "draw")

_BAD_INPUT = 2
# As a shell reports death by SIGINT and by SIGPIPE.
_INTERRUPTED = 130
_READER_GONE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line. Status 0: done; 1: a check said no; 2: bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # the process is ours, and searching its modules for cycles only costs time
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115, PTH123
    try:
        return _run(words)
    except LogicPrefError as error:
        return _failed(str(error), _BAD_INPUT)
    except MemoryError:
        return _failed("Out of memory. Try a smaller input.", _BAD_INPUT)
    except KeyboardInterrupt:
        return _failed("Interrupted.", _INTERRUPTED)
    except BrokenPipeError:
        return _failed(None, _READER_GONE)
    except OSError as error:
        what = f"use {error.filename}" if error.filename else "write the output"
        return _failed(f"Cannot {what}: {error.strerror or error}.", _BAD_INPUT)


def _run(words: list[str]) -> int:
    if sys.stdout is None:
        raise LogicPrefError("Standard output is closed. To discard it, send it to /dev/null.")
    try:
        parser = _parser(words[0] if words else "")
        arguments = parser.parse_args(words)
        if "run" not in arguments:
            parser.print_help(sys.stderr)
            return _BAD_INPUT
        given = [value for name, value in vars(arguments).items() if name not in _OUTPUTS]
        with originals.one_command(_words_in(given)), escaped_output():
            status: int = arguments.run(arguments)
            if arguments.finish is not None:
                arguments.finish(arguments)
        return status
    finally:
        sys.stdout.flush()


def _words_in(value: object) -> Iterator[str]:
    if isinstance(value, str | os.PathLike):
        yield os.fspath(value)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _words_in(each)


def _failed(message: str | None, status: int) -> int:
    if message is not None:
        with suppress(OSError):
            print(f"logicpref: {message}", file=sys.stderr)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # Or Python would complain once more, when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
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
