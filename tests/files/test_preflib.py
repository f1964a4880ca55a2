"""PrefLib's ballots."""

import ast
import io
import re

import pytest

import logicpref as lp

BALLOTS = """\
# FILE NAME: drinks.toi
# DESCRIPTION:
# NUMBER VOTERS: 3
# ALTERNATIVE NAME 1: tea: green
# ALTERNATIVE NAME 2: coffee
# ALTERNATIVE NAME 3: cola
# ALTERNATIVE NAME 4: milk
2: 2, {1, 4}, 3
1: {},{1,2},3
"""


def read(text, **options):
    return set(lp.read_relation(io.StringIO(text), **options))


def test_voters_are_counted_through_shared_ballots():
    last = {("tea: green", "cola"), ("coffee", "cola")}
    first = last | {("coffee", "tea: green"), ("coffee", "milk"), ("milk", "cola")}
    assert [read(BALLOTS, voter=voter) for voter in (1, 2, 3)] == [first, first, last]
    assert read(BALLOTS, voter="all") == last


@pytest.mark.parametrize("voter", [None, 4])
def test_a_voter_must_be_chosen(voter):
    with pytest.raises(lp.FileError, match=r"voter=1 to 3.*voter='all'"):
        read(BALLOTS, voter=voter)


def test_alternatives_with_one_name_stay_apart():
    pairs = read(BALLOTS.replace("cola", "coffee"), voter=3)
    assert pairs == {("tea: green (1)", "coffee (3)"), ("coffee (2)", "coffee (3)")}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1: {},{1,2},3\n", "", "states 3 voters"),
        ("{1,2},3", "{1,2},2", "line 9 ranks alternative 2 twice"),
        ("{1,2},3", "{1,2},5", "line 9 ranks alternative 5, which has no"),
        ("{1,2},3", "{1,2", "line 9 .* no PrefLib ballot"),
        ("DESCRIPTION:", "DATA TYPE: wmd", "weighted matching"),
    ],
)
def test_a_damaged_file_is_refused(old, new, message):
    with pytest.raises(lp.FileError, match=message):
        read(BALLOTS.replace(old, new), voter="all")


def pairs_by_definition(ballot, names):
    slots = ast.literal_eval(f"[{ballot}]")
    rank = {n: r for r, slot in enumerate(slots) for n in ([slot] if type(slot) is int else slot)}
    return {(names[a], names[b]) for a in rank for b in rank if rank[a] < rank[b]}


@pytest.mark.parametrize("ending", ["soc", "soi", "toc", "toi", "cat"])
def test_published_files_give_each_ballot_and_their_intersection(shared, ending):
    [path] = (shared / "data" / "preflib").glob(f"*.{ending}")
    text = path.read_text(encoding="utf-8")
    names = {int(n): name.strip() for n, name in re.findall(r"ALTERNATIVE NAME (\d+):(.*)", text)}
    voters = [
        pairs_by_definition(ballot, names)
        for count, ballot in re.findall(r"(?m)^(\d+):(.*)", text)
        for _ in range(int(count))
    ]
    assert set(lp.read_relation(path, voter=1)) == voters[0]
    assert set(lp.read_relation(path, voter=len(voters))) == voters[-1]
    assert set(lp.read_relation(path, voter="all")) == set.intersection(*voters)
