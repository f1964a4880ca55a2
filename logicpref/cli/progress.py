"""A line on the terminal that shows that long work is going on."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.25
_ERASE_LINE = "\r\x1b[K"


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
            print(f"{_ERASE_LINE}{activity}: {seconds:.0f} s{so_far}", end="", file=sys.stderr)
            sys.stderr.flush()
            done.wait(_TICK_SECONDS)
        print(_ERASE_LINE, end="", file=sys.stderr, flush=True)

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
