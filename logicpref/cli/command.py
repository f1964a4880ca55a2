"""What every command has: its parser, and a line on the terminal while it works."""

import argparse
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from logicpref.cli.terminal import ERASE_LINE

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.25


def new_command(
    commands: Commands, name: str, run: Callable[[argparse.Namespace], int], help: str
) -> argparse.ArgumentParser:
    """The parser of a command. `run` gives the exit status, and its docstring describes it.

    Its options may set `finish`, which is called afterwards.
    """
    parser = commands.add_parser(name, help=help, description=run.__doc__)
    parser.set_defaults(run=run, finish=None)
    return parser


@contextmanager
def progress(activity: str, counted: str = "found") -> Iterator[Callable[[int], None]]:
    """Show the activity and its time on standard error, if that is a terminal, then erase it.

    The function that this gives takes a count to show as well.
    """
    counts: list[int] = []
    done = threading.Event()

    def report(count: int) -> None:
        counts[:] = [count]

    def tick(start: float) -> None:
        if done.wait(_QUIET_SECONDS):
            return
        while not done.is_set():
            so_far = "".join(f", {count:,} {counted}" for count in counts)
            seconds = time.monotonic() - start
            print(f"{ERASE_LINE}{activity}: {seconds:.0f} s{so_far}", end="", file=sys.stderr)
            sys.stderr.flush()
            done.wait(_TICK_SECONDS)
        print(ERASE_LINE, end="", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield report
        return
    ticker = threading.Thread(target=tick, args=(time.monotonic(),), daemon=True)
    ticker.start()
    try:
        yield report
    finally:
        done.set()
        ticker.join()
