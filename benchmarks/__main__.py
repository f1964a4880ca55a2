"""`python -m benchmarks [NAME...]`: the named benchmarks or all, each in a process of its own."""

import subprocess
import sys

from benchmarks.harness import ROOT

NAMES = (
    "overhead",
    "paper",
    "scale",
    "kernels",
    "hierarchies",
    "smallest",
    "verify",
    "repair",
    "formulas",
    "winnow",
    "winnow_duckdb",
    "files",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        if status := subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], cwd=ROOT):
            sys.exit(status)
