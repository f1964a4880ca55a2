"""An answer is read as it was meant, or not at all."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from logicpref.workbench.referee.protocol import Refusal, answer_in, json_line, object_in


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ('{"removed": []}', frozenset()),
        ('{"removed": [["b", "a"], ["b", "a"]], "error": null}', {("b", "a")}),
        ('{"removed": null, "error": "no"}', Refusal("no")),
    ],
)
def test_answers(line, answer):
    assert answer_in(object_in(line)) == answer


@pytest.mark.parametrize(
    "line",
    [
        "[]",
        "{}",
        '{"removed": null}',
        '{"removed": ""}',
        '{"removed": {}}',
        '{"removed": ["ab"]}',
        '{"removed": [[1, 2]]}',
        '{"removed": [["a"]]}',
        '{"removed": [], "error": "no"}',
        '{"removed": [], "removed": []}',
        '{"removed": []} {"removed": []}',
        '{"error": false}',
    ],
)
def test_what_is_unclear_is_refused(line):
    with pytest.raises(ValueError, match=r"no |one of|twice"):
        answer_in(object_in(line))


@given(st.frozensets(st.tuples(st.text(), st.text())))
def test_any_names_survive_on_one_line(pairs):
    [line] = json_line({"removed": list(pairs)}).splitlines()
    assert answer_in(object_in(line)) == pairs
