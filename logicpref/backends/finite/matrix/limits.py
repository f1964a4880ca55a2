"""How large a finite relation may grow, checked before the memory is taken."""

from logicpref.errors import LimitError

MAX_PAIRS = 100_000_000
# One matrix of bits takes 312 MB at this many items; beyond it, all are sparse.
MAX_DENSE_ITEMS = 50_000
# The two-step paths that one sparse product may follow: about half a minute of work.
MAX_SPARSE_STEPS = 1_000_000_000

_REMEDY = "Split the relation, or contract it inside a database."


def require_pairs(count: int, most: int | None = None) -> None:
    limit = MAX_PAIRS if most is None else min(most, MAX_PAIRS)
    if count > limit:
        raise LimitError(
            f"This needs a relation of at least {count:,} pairs, and the limit is {limit:,}. "
            + _REMEDY
        )


def require_steps(count: int) -> None:
    if count > MAX_SPARSE_STEPS:
        raise LimitError(
            f"This needs {count:,} two-step paths among more than {MAX_DENSE_ITEMS:,} items, "
            f"and the limit is {MAX_SPARSE_STEPS:,}. " + _REMEDY
        )
