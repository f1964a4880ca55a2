"""Runs a shipped rule file on the clingo program itself, with nothing of ours in between."""

import json
import subprocess
import sys

from logicpref.datalog.loader import SHIPPED


def answer_sets(concept, facts, *options):
    """clingo's report, as JSON. It must have nothing to complain of."""
    text = "".join(f"#defined {name}/2." for name in ("pref", "drop"))
    text += "".join(f"{name}({a},{b})." for name, pairs in facts.items() for a, b in pairs)
    command = [sys.executable, "-m", "clingo", SHIPPED / f"{concept}.lp", "-", "--outf=2", *options]
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    assert not run.stderr
    return json.loads(run.stdout)
