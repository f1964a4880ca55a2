"""Grounds and solves a program on clingo, in whichever process this is called."""

import atexit
import re
from array import array
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import clingo

from logicpref.datalog.terms import parts_of
from logicpref.errors import LimitError, RuleError

T = TypeVar("T")

_POLL_SECONDS = 0.1
_UNDEFINED = re.compile(r"<block>:(\d+):\S+ info: (.*?):?\n\s*(.*)")


@dataclass(frozen=True)
class Job:
    """Everything that the solver needs. If it `lists_optima`, a model on the way is left out.

    is_watched: it searches in a thread, which takes time for each model but lets Ctrl-C through.
    """

    name: str
    codes: tuple[str, ...]
    options: tuple[str, ...]
    lists_optima: bool = False
    is_watched: bool = False


class Undefined(NamedTuple):
    """An operation without a value, such as tea + 1, for which clingo drops part of a rule."""

    code: int
    line: int
    problem: str


class Keyed(NamedTuple):
    """For each wanted predicate, the keys `better << 32 | worse`; then its atoms on no items."""

    keys: dict[str, "array[int]"]
    strays: list[str]


class Spelled(NamedTuple):
    """An answer set as text. The facts come with the first alone. `shown` is None if all is."""

    facts: list[str]
    others: list[str]
    shown: list[str] | None
    cost: tuple[int, ...]


def keyed_models(
    job: Job, wanted: Mapping[str, int], size: int, ids: Mapping[str, int] | None
) -> Generator[Keyed | Undefined, None, None]:
    """Without `ids`, the items are the numbers below `size`. The job must show what is wanted."""
    decoded: dict[clingo.Symbol, tuple[str, int]] = {}

    def decode(atom: str) -> tuple[str, int]:
        name, arguments = parts_of(atom)
        if wanted.get(name) != len(arguments):
            return "", 0
        if ids is None:
            found = [int(each) if each.isdigit() else size for each in arguments]
        else:
            found = [ids.get(each, size) for each in arguments]
        return (name, found[0] << 32 | found[-1]) if max(found) < size else (atom, -1)

    def read(_: clingo.Control, model: clingo.Model) -> Keyed:
        answer = Keyed({name: array("q") for name in wanted}, [])
        for symbol in model.symbols(shown=True):
            if (entry := decoded.get(symbol)) is None:
                entry = decoded[symbol] = decode(str(symbol))
            if entry[1] < 0:
                answer.strays.append(entry[0])
            elif entry[0]:
                answer.keys[entry[0]].append(entry[1])
        return answer

    return _models(job, read)


def spelled_models(job: Job, has_show: bool) -> Generator[Spelled | Undefined, None, None]:
    open_atoms: dict[str, int] | None = None

    def read(control: clingo.Control, model: clingo.Model) -> Spelled:
        nonlocal open_atoms
        facts: list[str] = []
        if open_atoms is None:
            open_atoms = {}
            for atom in control.symbolic_atoms:
                if atom.is_fact:
                    facts.append(str(atom.symbol))
                elif atom.literal:
                    open_atoms[str(atom.symbol)] = atom.literal
        others = [atom for atom, literal in open_atoms.items() if model.is_true(literal)]
        shown = list(map(str, model.symbols(shown=True))) if has_show else None
        return Spelled(facts, others, shown, tuple(model.cost))

    return _models(job, read)


def confined_models(job: Job, most_bytes: int) -> Iterator[Spelled | Undefined]:
    """As `spelled_models`, in a process of its own, which may take only so much memory."""
    try:
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    except (ImportError, ValueError, OSError):
        pass  # then the time limit is the only one
    return spelled_models(job, has_show=False)


def _models(
    job: Job, read: Callable[[clingo.Control, clingo.Model], T]
) -> Generator[T | Undefined, None, None]:
    """Each answer set in turn; under optimisation, each is better than the one before."""
    messages: list[str] = []
    options = ["--warn=none", "--warn=operation-undefined", *job.options]
    options += ["--opt-mode=optN"] * job.lists_optima
    if any("#heuristic" in code for code in job.codes):
        options.append("--heuristic=Domain")
    try:
        control = clingo.Control(options, logger=lambda _, message: messages.append(message))
        # As one text, since a message gives a line but not the text that it is in.
        control.add("base", [], "\n".join(job.codes))
        control.ground([("base", [])])
        yield from _undefined(job, messages)
        with _watched(control) if job.is_watched else control.solve(yield_=True) as models:
            for model in models:
                if model.optimality_proven or not (job.lists_optima and model.cost):
                    # Read at once: a model is invalid as soon as the solver moves on.
                    yield read(control, model)
    except MemoryError:
        raise LimitError(f"clingo ran out of memory on {job.name}.") from None
    except RuntimeError as error:
        raise RuleError(f"clingo rejects {job.name}: {''.join(messages) or error}") from None


@contextmanager
def _watched(control: clingo.Control) -> Iterator[Iterable[clingo.Model]]:
    with control.solve(yield_=True, async_=True) as handle:
        # A search that is ended only as the interpreter shuts down aborts the process.
        atexit.register(cancel := handle.cancel)
        try:
            yield _awaited(handle)
        finally:
            atexit.unregister(cancel)


def _awaited(handle: clingo.SolveHandle) -> Iterator[clingo.Model]:
    while True:
        handle.resume()
        while not handle.wait(_POLL_SECONDS):
            pass
        if (model := handle.model()) is None:
            return
        yield model


def _undefined(job: Job, messages: list[str]) -> Iterator[Undefined]:
    lines = {int(found[1]): found for found in map(_UNDEFINED.match, messages) if found}
    for line, found in lines.items():
        for index, code in enumerate(job.codes):
            if 0 < line <= code.count("\n") + 1:
                yield Undefined(index, line, f"{found[2]}, {found[3]}")
            line -= code.count("\n") + 1
