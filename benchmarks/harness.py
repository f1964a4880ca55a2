"""What all benchmarks share: timing, peak memory, tables and the place of the public data."""

import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
OUT = ROOT / "benchmarks" / "out"


def timed(work: Callable[[], T], budget: float = 1.0, most: int = 25) -> tuple[T, float]:
    """The result, and the median seconds of as many runs as fit the budget: at least one."""
    seconds: list[float] = []
    while not seconds or (sum(seconds) < budget and len(seconds) < most):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, statistics.median(seconds)


def peak_megabytes() -> float:
    """The most memory that this process has held since it started."""
    # Not ru_maxrss, which a process inherits from its parent.
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def alone(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """The result of a function in a fresh process, and the peak megabytes of that process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result(), process.submit(peak_megabytes).result()


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def ratio(value: float) -> str:
    return f"{value:,.0f}x" if value >= 10 else f"{value:.2g}x"


def require_same(what: str, ours: Any, theirs: Any) -> None:
    """A time means nothing unless the answers agree."""
    if ours != theirs:
        raise SystemExit(f"The answers differ: {what}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, row by row as they are measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
