"""The products of matrices, each by the kernel that has the least to do."""

import numpy as np

from logicpref.backends.finite.matrix import bits, keys
from logicpref.backends.finite.matrix.limits import (
    MAX_DENSE_ITEMS,
    MAX_PAIRS,
    require_pairs,
    require_steps,
)
from logicpref.backends.finite.matrix.matrix import Matrix, suits_bits

# Up to this many rows, a step for each costs less than setting up any other kernel.
_FEW_ROWS = 6


def compose(left: Matrix, right: Matrix, within: Matrix | None = None) -> Matrix:
    """The boolean product; only its entries in `within`, if that is given."""
    if not left or not right:
        return Matrix.empty(left.size)
    if left.dense or right.dense or (within is not None and within.dense):
        product = _dense_product(left, right)
    elif within is None:
        product = _sparse_product(left, right)
    else:
        return _masked_product(left, right, within)
    if within is not None:
        return product & within
    if left.size**2 > MAX_PAIRS:
        require_pairs(len(product))
    return product


def outer(left: Matrix, right: Matrix) -> Matrix:
    """Every used row of `left` paired with every used row of `right`."""
    rows, columns = left.used_rows(), right.used_rows()
    require_pairs(len(rows) * len(columns))
    return Matrix(left.size, keys=keys.pack(rows[:, None], columns).reshape(-1))


def domain(matrix: Matrix) -> Matrix:
    """The diagonal entries of the used rows."""
    rows = matrix.used_rows()
    return Matrix(matrix.size, keys=keys.pack(rows, rows))


def _dense_product(left: Matrix, right: Matrix) -> Matrix:
    size = left.size
    if left.has_keys and len(left) <= 2 * size:
        return Matrix(size, bits=bits.gather(left.keys, right.bits))
    inner = right.used_rows()
    if len(inner) <= _FEW_ROWS:
        return Matrix(size, bits=bits.spread(left.bits, right.bits, inner))
    # Costs are in rows read. A gathered row also has to be found, which tells on narrow rows.
    gather_weight = 1 + 24 / bits.words_per_row(size)
    by_tables = (len(inner) + 7) // 8 * (size + 256)
    by_rows = len(left) * gather_weight
    # Gathering by the entries of `right` takes up to three transposes.
    by_columns = len(right) * gather_weight + 100 * size if size > 1024 else by_tables
    if by_tables <= min(by_rows, by_columns):
        return Matrix(size, bits=bits.multiply(left.bits, right.bits, inner))
    if by_rows <= by_columns:
        return Matrix(size, bits=bits.gather(left.keys, right.bits))
    flipped = bits.gather(right.transposed().keys, left.transposed().bits)
    return Matrix(size, bits=bits.transpose(flipped))


def _sparse_product(left: Matrix, right: Matrix) -> Matrix:
    where = keys.spans(right.keys, keys.columns_of(left.keys))
    steps = int(np.sum(where[1]))
    if left.size <= MAX_DENSE_ITEMS and suits_bits(left.size, steps // 8):
        return _dense_product(left, right)
    require_steps(steps)
    return Matrix(left.size, keys=keys.multiply(left.keys, right.keys, where))


def _masked_product(left: Matrix, right: Matrix, within: Matrix) -> Matrix:
    """Each entry closes a triangle of the three matrices: search from the smallest of them."""
    smallest = min(left, right, within, key=len)
    if smallest is left:
        found = keys.triangles(left.keys, within.keys, right.keys)
        entries = (keys.pack(start, end) for start, _, end in found)
    elif smallest is right:
        found = keys.triangles(right.keys, left.transposed().keys, within.transposed().keys)
        entries = (keys.pack(start, end) for _, end, start in found)
    else:
        found = keys.triangles(within.keys, left.keys, right.transposed().keys)
        entries = (keys.pack(start, end) for start, end, _ in found)
    return Matrix(left.size, keys=keys.collect(entries))
