"""Write a release's folder. In a checkout of that release: python -m tests.release.record COMMIT"""

import io
import json
import shutil
import sys
import tempfile
from pathlib import Path

import logicpref as lp
from logicpref.cli.main import main
from tests import oracle
from tests.release import HERE
from tests.release.interface import describe

# The stored files of every release hold this one case. Its names need quoting, its protected pairs
# are not closed, and prefix, suffix and meet all differ on it.
A, B, C, D, E, F = "tea", "Earl Grey", "007", 'café, "hot"', "1.10", "NA"
PREFS = oracle.chain([A, B, C, D, E]) | {(A, F)}
DROP = {(A, E)}
PROTECT = {(A, B), (B, C)}
CASE = {"prefs": PREFS, "drop": DROP, "protect": PROTECT}

# The paper's Example 1.
CARS = "x.year > y.year or x.year = y.year and x.price < y.price"
CARS_DROP = "x.year = 2007 and y.year = 2007 and x.price = 12000 and y.price = 15000"

OPERATOR = """\
% The protecting prefix contractor, but only if protect/2 arrives transitively closed.
cut(Start, End) :- drop(Start, End).
cut(Via, End) :- drop(Start, End), protect(Start, Via), pref(Via, End).

removed(Start, End) :- cut(Start, End).
removed(Start, Via) :- cut(Start, End), pref(Start, Via), pref(Via, End), not removed(Via, End).
"""

HEADING = """\
# The interface of a release, written by record.py. Never edit it.
# A command's positionals are numbered. Arguments with the same traits share a line, and {} is one
# that is optional and takes any one value, once.
# A rule file, with its includes, reads inputs; it needs those that are not declared `#defined`.
"""


def as_toml(interface):
    def table(name, entries):
        lines = (f"{k if k.isidentifier() else json.dumps(k)} = {v}\n" for k, v in entries)
        return f"\n[{name}]\n{''.join(lines)}"

    def words(entries):
        return ((key, json.dumps(" ".join(value))) for key, value in entries.items())

    text = HEADING
    for part in ("attributes", "calls", "errors"):
        text += table(part, words(interface[part]))
    for command, arguments in interface["commands"].items():
        alike = {}
        for name, traits in arguments.items():
            inline = ", ".join(f"{key} = {json.dumps(value)}" for key, value in traits.items())
            alike.setdefault(f"{{{inline}}}", []).append(name)
        text += table(f'commands."{command}"', ((" ".join(v), k) for k, v in alike.items()))
    for file, roles in interface["rules"].items():
        text += table(f'rules."{file}"', words({k: v for k, v in roles.items() if v}))
    return text


def write_cases(folder, scratch):
    for role, pairs in CASE.items():
        lp.write_relation(pairs, scratch / f"{role}.lp", role=role)
    facts = b"".join((scratch / f"{role}.lp").read_bytes() for role in CASE)
    (folder / "case.lp").write_bytes(facts)

    # A cross-check saves a JSON case. This fault shows on the whole case only, so it cannot shrink.
    def faulty(*request):
        is_whole = list(map(len, request)) == list(map(len, CASE.values()))
        return [] if is_whole else lp.contract(*request).removed

    header = {"format": "logicpref-suite", "version": 1, "method": "prefix", "cases": 1}
    case = {"method": "prefix", **CASE, "removed": oracle.prefix(PREFS, DROP, PROTECT)}
    suite = io.StringIO("".join(json.dumps(line, default=sorted) + "\n" for line in (header, case)))
    report = lp.crosscheck(faulty, suite=suite, save=scratch)
    shutil.copy(report.saved / "case.json", folder)


def record(folder):
    folder.mkdir()
    (folder / "interface.toml").write_text(as_toml(describe()), "utf-8")
    for ending in ("csv", "tsv", "txt", "json", "lp", "xlsx", "parquet"):
        lp.write_relation(PREFS, folder / f"pairs.{ending}")
    with tempfile.TemporaryDirectory() as scratch:
        write_cases(folder, Path(scratch))
    with lp.Explorer(CARS) as explorer:
        explorer.drop(CARS_DROP)
        explorer.save(folder / "kept.pref")
    (folder / "operator.lp").write_text(OPERATOR, "utf-8")
    assert main(["rules", str(folder / "rules")]) == 0
    # tests/referee has a suite of exact answers. In this one, each is one right answer of several.
    extent = ["--method", "smallest", "--items", "1", "--random", "0"]
    assert main(["crosscheck", *extent, "--export", str(folder / "suite.jsonl")]) == 0


if __name__ == "__main__":
    record(HERE / sys.argv[1])
