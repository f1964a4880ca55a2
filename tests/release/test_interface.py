"""Today's interface is a compatible superset of every release's."""

import tomllib

import pytest

from tests.release import RELEASES
from tests.release.interface import describe


def word_breaks(old, new):
    return [f"lost {word}" for word in old.split() if word not in new]


def parameters(words):
    """Each argument's name, with its position (None if keyword-only), keyword and default."""
    found, is_positional = {}, True
    for at, word in enumerate(words):
        is_positional &= not word.startswith("*")
        if word not in ("*", "/"):
            name, _, default = word.partition("=")
            found[name] = len(found) if is_positional else None, "/" not in words[at:], default
    return found


def call_breaks(old, new):
    old, new = parameters(old.split()), parameters(new)
    for name, (position, is_keyword, default) in old.items():
        if name not in new:
            yield f"lost {name}"
            continue
        new_position, new_is_keyword, new_default = new[name]
        if position not in (None, new_position) or is_keyword > new_is_keyword:
            yield f"moved {name}"
        if default not in ("", new_default):
            yield f"changed the default of {name}"
    for name, (_, _, default) in new.items():
        if name not in old and not default and not name.startswith("*"):
            yield f"requires {name}"


def command_breaks(old, new):
    old = {name: traits for names, traits in old.items() for name in names.split()}
    for name, was in old.items():
        if name not in new:
            yield f"lost {name}"
            continue
        now = new[name]
        # A positional may become optional or take more. An option that did would swallow one.
        wider = {None: ("?", "+", "*"), "?": ("*",), "+": ("*",)} if name[0] != "-" else {}
        if now.get("nargs") not in (was.get("nargs"), *wider.get(was.get("nargs"), ())):
            yield f"changed the number of values of {name}"
        if was.get("repeatable") and not now.get("repeatable"):
            yield f"takes {name} only once"
        if was.get("default") != now.get("default"):
            yield f"changed the default of {name}"
        if "choices" in now and not set(was.get("choices", [None])) <= set(now["choices"]):
            yield f"narrowed the choices of {name}"
    for name, now in new.items():
        if now.get("required") and not old.get(name, {}).get("required"):
            yield f"requires {name}"


def rule_breaks(old, new):
    # A rule that adds to an input, as protecting_prefix.lp does to drop/2, leaves it an input.
    yield from word_breaks(old.get("reads", ""), new["reads"] + new["defines"])
    yield from word_breaks(old.get("defines", ""), new["defines"])
    if new["shows"]:  # With no #show, clingo shows everything.
        yield from word_breaks(old.get("shows", old.get("defines", "")), new["shows"])
    yield from (
        f"requires {name}" for name in new["needs"] if name not in old.get("needs", "").split()
    )


BREAKS = {
    "attributes": word_breaks,
    "calls": call_breaks,
    "errors": word_breaks,
    "commands": command_breaks,
    "rules": rule_breaks,
}


@pytest.fixture(scope="module")
def today():
    return describe()


def test_the_first_release_is_on_record():
    assert "dfd69a4" in [release.name for release in RELEASES]


@pytest.mark.parametrize("part", BREAKS)
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_nothing_that_was_released_is_broken(release, part, today):
    recorded = tomllib.loads((release / "interface.toml").read_text("utf-8"))[part]
    assert [
        f"{name}: {fault}"
        for name, old in recorded.items()
        for fault in (BREAKS[part](old, today[part][name]) if name in today[part] else ["gone"])
    ] == []


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("a b=1 d=0 * e=0 c=2 **more", []),
        ("a=0 b=1 c=2", []),
        ("a * c=2", ["lost b"]),
        ("a d=0 b=1 * c=2", ["moved b"]),
        ("a * b=1 c=2", ["moved b"]),
        ("a / b=1 * c=2", ["moved a"]),
        ("a b=3 * c", ["changed the default of b", "changed the default of c"]),
        ("a b=1 * c=2 d", ["requires d"]),
    ],
)
def test_a_call_may_only_gain_optional_arguments(new, breaks):
    assert list(call_breaks("a b=1 * c=2", new.split())) == breaks


@pytest.mark.parametrize(
    ("name", "old", "new", "is_broken"),
    [
        ("--a", {}, {"repeatable": True}, False),
        ("--a", {"repeatable": True}, {}, True),
        ("--a", {"choices": ["x"]}, {"choices": ["y", "x"]}, False),
        ("--a", {"choices": ["x"]}, {"choices": ["y"]}, True),
        ("--a", {}, {"choices": ["x"]}, True),
        ("--a", {"required": True}, {}, False),
        ("--a", {}, {"required": True}, True),
        ("--a", {"default": 1}, {"default": 2}, True),
        ("--a", {"nargs": 0}, {}, True),
        ("--a", {}, {"nargs": "+"}, True),
        ("1:FILE", {}, {"nargs": "+"}, False),
    ],
)
def test_an_argument_of_a_command_may_only_accept_more(name, old, new, is_broken):
    assert any(command_breaks({name: old}, {name: new})) == is_broken
