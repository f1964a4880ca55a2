"""Every kernel against Python sets, at sizes and densities that reach each of them."""

import random

import numpy as np
import pytest

import logicpref as lp
from logicpref.backends.finite.matrix import bits, keys, limits, products
from logicpref.backends.finite.matrix.matrix import Matrix
from tests import oracle


def matrix(size, pairs):
    return Matrix.of(size, *np.array(sorted(pairs), np.int64).reshape(-1, 2).T)


def entries(found):
    assert (np.diff(found.keys) > 0).all()
    return {divmod(key, 1 << 32) for key in found.keys.tolist()}


def random_pairs(rng, size, count, used):
    items = random.Random(size).sample(range(size), min(size, used))
    return {(rng.choice(items), rng.choice(items)) for _ in range(count)}


@pytest.mark.parametrize("size", [1, 7, 64, 65, 200, 1100, 3000, 60_000])
def test_operations_match_sets(size, monkeypatch):
    # Small chunks make small inputs cross every boundary between chunks.
    monkeypatch.setattr(keys, "_CHUNK", 500)
    monkeypatch.setattr(bits, "_CACHE_WORDS", 1 << 11)
    rng = random.Random(size)
    for _ in range(14):
        used = rng.choice([30, 150, 400])
        sets = [random_pairs(rng, size, rng.choice([0, 3, 90, 6000]), used) for _ in range(3)]
        a, b, c = sets
        left, right, mask = (matrix(size, each) for each in sets)
        if size < 4000 and rng.random() < 0.5:
            left = Matrix(size, bits=left.bits)
        product = oracle.compose(a, b)
        assert (len(left), bool(left)) == (len(a), bool(a))
        assert not a or left.first() == min(a)
        assert entries(products.domain(left)) == {(row, row) for row, _ in a}
        assert entries(products.compose(left, right)) == product
        assert entries(products.compose(left, right, mask)) == product & c
        assert entries(left.transposed()) == oracle.converse(a)
        assert [entries(x) for x in (left | right, left & right, left - right, right - left)] == [
            a | b,
            a & b,
            a - b,
            b - a,
        ]


@pytest.mark.parametrize(
    ("size", "densities"), [(1300, (0.3, 0.002)), (1300, (0.06, 0.1)), (700, (0.5, 0.01))]
)
def test_large_dense_products_match_blas(size, densities):
    rng = np.random.default_rng(size)
    left, right = (rng.random((size, size)) < density for density in densities)
    # Three bands keep the product from being all ones.
    right &= np.arange(size) % 3 == np.arange(size)[:, None] % 3
    left[:, ::3] = False
    expected = left.astype(np.float32) @ right.astype(np.float32) > 0
    found = products.compose(*(Matrix.of(size, *each.nonzero()) for each in (left, right)))
    assert np.array_equal(found.keys, keys.pack(*expected.nonzero()))


def test_a_closure_past_the_limit_is_refused_before_it_is_built():
    with pytest.raises(lp.LimitError, match="limit is 100,000,000"):
        lp.Relation((item, item + 1) for item in range(40_000)).closure()
    hub = [pair for item in range(1, 40_000) for pair in ((-item, 0), (0, item))]
    with pytest.raises(lp.LimitError):
        lp.Relation(hub).closure()
    with pytest.raises(lp.LimitError):
        lp.Relation.chain(range(20_000))


def test_a_sparse_product_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PAIRS", 1000)
    hub = matrix(60_000, {pair for item in range(1, 50) for pair in ((item, 0), (0, 100 + item))})
    with pytest.raises(lp.LimitError):
        products.compose(hub, hub)
