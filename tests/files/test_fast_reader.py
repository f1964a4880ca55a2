"""Whatever is done for a whole stretch or column at once agrees with doing it cell by cell."""

import io
import math
from decimal import Decimal
from random import Random

import numpy as np
import pytest

import logicpref as lp
from logicpref.files.pairs import edge_list
from logicpref.files.raw import delimited, spans
from logicpref.files.raw.grid import joined
from logicpref.files.raw.spans import Spans
from logicpref.files.tables import numerals

USUAL = ["a", "tea", "7", "é", "#1", " b ", "\tc", "", '"x,y"', '"a""b"', '""', '""""', ' "q" ']
USUAL += ['" in "', '"two\nlines"', '"a;b\tc|d e"']
RARE = ['5" disk', '"open', '"a"b', "# note", "% ", "\xa0n", "\ufeffz", "\x0c", '"\r\n"', "#"]


def split(text, delimiter):
    try:
        block = joined(list(delimited._Splitter(text, "", delimiter).blocks()), "")
    except lp.FileError as error:
        return str(error)
    rows = map(block.row, range(len(block)))
    return [(row.line, row.cells) for row in rows], block.counts.tolist(), block.comments.tolist()


def test_both_splitters_give_the_same_cells_lines_and_errors(monkeypatch):
    random, at_once, quick = Random(1), delimited._Splitter._at_once, []

    def counted(self, stretch):
        quick.append(block := at_once(self, stretch))
        return block

    for _ in range(700):
        delimiter, end = random.choice(",;\t| "), random.choice(["\n", "\n", "\r\n", "\r"])
        cells = random.sample(USUAL, 4) + random.sample(RARE, random.choice([0, 0, 1]))
        rows = [random.choices(cells, k=random.choice([3, 3, 3, 1, 4])) for _ in range(6)]
        text = end.join(map(delimiter.join, rows)) + end * random.randrange(3)
        monkeypatch.setattr(delimited, "_FIRST_STRETCH", random.choice([1, 20, 999]))
        monkeypatch.setattr(delimited._Splitter, "_at_once", counted)
        fast = split(text, delimiter)
        monkeypatch.setattr(delimited._Splitter, "_at_once", lambda *_: None)
        assert fast == split(text, delimiter), text
    assert sum(block is not None for block in quick) > len(quick) / 2


def random_float(random):
    return random.choice([-1, 1]) * random.random() * 10 ** random.randint(-5, 17)


SPELLINGS = [
    lambda random: repr(random_float(random)),
    lambda random: f"{random_float(random):.17g}",
    lambda random: f"{random_float(random):.16g}",
    lambda random: f"{random.random() * 99:.{random.randrange(20)}f}",
    lambda random: repr(math.nextafter(2.0 ** random.randint(-9, 60), random.choice([0, 1e99]))),
    lambda random: str(random.randrange(-(10 ** random.randrange(21)), 10 ** random.randrange(21))),
    lambda random: random.choice(
        ["NA", "", "-", ".", "5.", ".5", "-0", "+7", "1e3", "1.2.3", "1-"]
    ),
]


def test_both_conversions_give_the_same_numbers_of_the_same_type():
    random, quick = Random(2), 0
    for _ in range(1000):
        cells = [spell(random) for spell in random.choices(SPELLINGS, k=random.randint(1, 2))]
        if fast := numerals.parse_at_once(Spans.of(cells)):
            careful, stray = numerals.parse(cells, ".")
            assert not stray.any() and fast[0].values.dtype == careful.values.dtype, cells
            assert fast[0].values.tolist() == careful.values.tolist(), cells
            assert fast[0].missing.tolist() == careful.missing.tolist(), cells
            quick += 1
    assert quick > 500


def test_a_long_decimal_becomes_a_float_only_if_it_is_the_shortest():
    random = Random(3)
    cells = [spell(random) for spell in SPELLINGS[:5] for _ in range(4000)]
    values, is_done, _ = numerals._decimals(Spans.of(cells))
    for at in np.flatnonzero(is_done):
        assert Decimal(repr(values.item(at))) == Decimal(cells[at])
    assert is_done[:4000].mean() > 0.8


@pytest.mark.parametrize("mixer", [spans._MIXER, np.uint64(0)], ids=["hashed", "colliding"])
def test_every_cell_is_numbered_as_itself(monkeypatch, mixer):
    monkeypatch.setattr(spans, "_MIXER", mixer)
    random = Random(4)
    cells = ["x" * random.choice([0, 7, 8, 63, 64]) + random.choice("abé\0") for _ in range(500)]
    names, positions = Spans.of(cells).factorised()
    assert [names[position] for position in positions] == cells
    assert sorted(names) == sorted(set(cells))
    for some in (cells, [cell[-9:] for cell in cells], [cell[:9].strip("\0") for cell in cells]):
        assert Spans.of(some).tolist() == some


def test_cells_that_differ_in_few_characters_are_counted_into_order():
    random = Random(6)
    for stem, ends in [
        ("", "0123456789"),
        ("a long stem ", "019"),
        ("é", "\0\1\2"),
        ("", "\x1f !"),
    ]:
        cells = [stem + "".join(random.choices(ends, k=random.randrange(4))) for _ in range(900)]
        assert spans._counted(Spans.of(cells).codes(16)) is not None
        names, positions = Spans.of(cells).factorised()
        assert [names[position] for position in positions] == cells == Spans.of(cells).tolist()
        assert (sorted(names) if "\0" in ends else names) == sorted(set(cells))


def test_pairs_are_the_same_in_however_many_batches(monkeypatch):
    random = Random(5)
    pairs = [(f"n{random.randrange(300)}", f"n{random.randrange(300)}") for _ in range(3000)]
    text = "".join(f"{better},{worse}\n" for better, worse in pairs)
    assert lp.read_relation(io.StringIO("better,worse\n" + text)) == set(pairs)
    monkeypatch.setattr(edge_list, "_ROWS_AT_ONCE", 1)
    assert lp.read_relation(io.StringIO(text)) == set(pairs)


@pytest.mark.parametrize("width", [7, 12, 40])
def test_many_names_are_numbered_in_their_order(width):
    """More than fit in one piece, of which many start alike."""
    draw = Random(width)
    starts = ["".join(draw.choices("abcxyzé019", k=width - 3)) for _ in range(3000)]
    cells = [draw.choice(starts) + "q" * draw.randrange(4) for _ in range(40_000)]
    names, positions = Spans.of(cells).factorised()
    assert [names[at] for at in positions] == cells
    assert names == sorted(set(cells))


def test_many_decimals_are_read_in_their_order():
    draw = Random(0)
    values = [draw.uniform(-1000, 1000) for _ in range(100_000)]
    table = lp.read_table(io.StringIO("\n".join(["a", *map(repr, values)])))
    assert table.numbers("a").values.tolist() == values
