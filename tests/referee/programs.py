"""Small programs for the referee to run, and a way to tell that none of them is left."""

import os
import select
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

HERE = Path(__file__).parent
# The paper's examples only.
FEW = {"items": 0, "random": 0}
FEW_OPTIONS = ["--items", "0", "--random", "0"]

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and named pipes")


def python(code):
    """A command that runs the code, where `reply(line)` gives the right answer for prefix."""
    start = f"import os, sys, time; sys.path.append({str(HERE)!r}); from implementations import *"
    return [sys.executable, "-S", "-E", "-B", "-c", f"{start}\n{code}"]


def implementation(name):
    return [sys.executable, "-S", "-E", str(HERE / "implementations.py"), name]


# Holds the named pipe open, and so does a grandchild, which shares the other pipes too.
LEAVE_GRANDCHILD = """
held = os.open("lifeline", os.O_WRONLY)
if os.fork() == 0:
    time.sleep(120)
    os._exit(0)
os.write(held, b"+")
"""


@contextmanager
def none_left():
    """Asserts that all that ran LEAVE_GRANDCHILD are gone. Gives a wait for one to start."""
    os.mkfifo("lifeline")
    lifeline = os.open("lifeline", os.O_RDONLY | os.O_NONBLOCK)
    heard = []

    def hear():
        assert select.select([lifeline], [], [], 60)[0], "a process still holds the pipe"
        heard.append(os.read(lifeline, 4096))
        return heard[-1]

    try:
        yield hear
        while hear():
            pass
        assert any(heard), "no program started"
    finally:
        os.close(lifeline)
