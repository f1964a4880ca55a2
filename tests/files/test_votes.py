"""Files with two contestants and a winner or two scores, and self-pairs."""

import copy
import io
import json
import pickle

import networkx
import pandas
import polars
import pytest

import logicpref as lp

RIGHT = {("bee", "ant"), ("ant", "cat")}


def read(text, **options):
    return lp.read_relation(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("header", "results"),
    [
        ("model_a,model_b,winner", "model_b|tie|model_a"),
        ("model_a,model_b,winner", "B|tie (bothbad)|A"),
        ("left,right,choice", "right|both_bad|left"),
        ("player1,player2,Winner Name", "2|draw|1"),
        ("mine,yours,winner", "bee|Tie|ant"),
        ("source,target,winner", "bee|tie|ant"),
        ("White,Black,Result", "0-1|1/2-1/2|1-0"),
        ("home_team,away_team,home_score,away_score", "9,10|2,2.0|0,-1"),
        ("HomeTeam,AwayTeam,away goals,home goals,result", "1,0,A|0,0,D|0,1,H"),
        ("model_a,model_b,text_a,text_b,winner", "x,y,b|x,y,tie|x,y,a"),
    ],
)
def test_the_winner_is_the_better_and_ties_are_counted(header, results, caplog):
    rows = zip(("ant,bee", "bee,cat", "ant,cat"), results.split("|"), strict=True)
    assert read(f"Season 1\n{header}\n" + "".join(f"{a},{b}\n" for a, b in rows)) == RIGHT
    assert "skipped 1 tie, of 3 rows" in caplog.text


def test_every_kind_of_table_holds_votes(tmp_path, caplog):
    columns = {
        "model_a": ["ant", "bee", "ant", "cat"],
        "model_b": ["bee", "cat", "cat", "ant"],
        "winner": ["model_b", "tie", "model_a", None],
    }
    frame = pandas.DataFrame(columns)
    frame.to_parquet(tmp_path / "v.parquet")
    frame.to_excel(tmp_path / "v.xlsx", index=False)
    frame.to_json(tmp_path / "v.jsonl", orient="records", lines=True)
    frame.to_json(tmp_path / "v.json", orient="records")
    assert [lp.read_relation(path) for path in tmp_path.iterdir()] == [RIGHT] * 4
    assert lp.from_frame(frame) == lp.from_frame(polars.DataFrame(columns)) == RIGHT
    assert caplog.text.count("skipped 1 tie and 1 row with no result, of 4 rows") == 6


def test_other_columns_can_be_named():
    text = "day,us,them,for,against\n1,ant,bee,0,1\n2,ant,cat,3,2\n"
    assert read(text, columns=("us", "them", "for", "against")) == RIGHT
    assert read(text, columns=(2, 3, 4, 5), header=True) == RIGHT
    assert read("ant,bee,bee\nant,cat,ant\n", columns=(1, 2, 3), header=False) == RIGHT
    assert read("a,b,winner\nx,y,y\n", columns=("a", "b")) == {("x", "y")}
    assert read(json.dumps([{"p": 1, "q": 2, "w": 2}]), columns=("p", "q", "w")) == {(2, 1)}


def test_one_that_only_tied_is_still_an_item():
    assert lp.repair(read("left,right,winner\nx,y,left\ny,z,tie\n")).best == ("x", "z")


def test_a_plain_header_goes_before_scores():
    assert read("source,target,source_score,target_score\nx,y,1,2\n") == {("x", "y")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,winner\nx,y,x\nx,z,y\n", "line 3 has 'y' under 'winner'"),
        ("left,right,winner\nx,y,1\n", "does not say who won"),
        ("player1,player2,winner\nx,y,1\nx,z,0\n", "line 3 has '0'"),
        ("player1,player2,winner\n2,1,1\n", "could be a contestant or a column"),
        ("model_a,model_b,winner\nb,a,a\nb,c,model_a\n", "line 2: the winner 'a' could be"),
        ("a;b;score_a;score_b\nX;Y;1.250;900\n", "could group thousands"),
        ("employee,manager\nann,\nbob,ann\n", "columns.*manager.*employee"),
        ("a,b,winner\nx,,x\n", "line 2 lacks a contestant"),
        ("a,b,winner\nx,y\n", "is short"),
        ("a,b,score_a,score_b\nx,y,1,\n", "which is no score"),
        ("a,b,score_a,score_b\nx,y,1,w/o\n", "which is no score"),
        ("team_a,team_b,player_a,player_b,winner\np,q,x,y,a\n", "name both contestants"),
    ],
)
def test_a_doubt_is_refused(text, message):
    with pytest.raises(lp.FileError, match=message):
        read(text)


def test_self_pairs_can_be_skipped(caplog):
    text = "better,worse\n2,2\n2,1\n1,1\n"
    assert "--self-pairs skip" in read(text).is_order().reason
    assert read(text, self_pairs="skip") == {("2", "1")}
    assert "skipped 2 self-pairs" in caplog.text


def test_a_draw_between_a_nominal_winner_and_loser_is_no_preference(caplog):
    text = "loser,winner,result\nB,A,2-0\nC,B,draw\nC,A,\n"
    assert lp.read_relation(io.StringIO(text)) == {("A", "B"), ("A", "C")}
    assert "skipped 1 tie" in caplog.text


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
@pytest.mark.parametrize(("most", "few"), ["ab", "ba"])
def test_votes_survive_copies_and_multigraphs(twin, most, few):
    pairs = [(most, few)] * 3 + [(few, most)]
    text = "winner,loser\n" + "".join(f"{a},{b}\n" for a, b in pairs)
    for votes in (read(text), lp.from_networkx(networkx.MultiDiGraph(pairs))):
        assert lp.repair(twin(votes)).removed == {(few, most)}


def test_unused_weights_of_graphs_and_frames_are_named(caplog):
    lp.repair(lp.from_networkx(networkx.DiGraph([("a", "b", {"weight": 3})])))
    lp.repair(lp.from_frame(pandas.DataFrame({"winner": [1], "loser": [2], "weight": [3]})))
    assert caplog.text.count("'weight' was not used") == 2


@pytest.mark.parametrize(
    ("titles", "won", "level"),
    [("draw", "false", "TRUE"), ("is_tie", "", "1"), ("winner_score,loser_score", "2,1", "1,1.0")],
)
def test_a_flag_or_level_scores_make_a_draw(titles, won, level, caplog):
    assert read(f"winner,loser,{titles}\nA,B,{won}\nB,C,{level}\n") == {("A", "B")}
    assert "skipped 1 tie" in caplog.text


def test_another_score_shows_that_the_dot_is_decimal():
    assert read("a,b,score_a,score_b\nX,Y,1.250,900\nX,Z,0.5,0\n") == {("Y", "X"), ("X", "Z")}


def test_a_winner_column_that_is_passed_over_is_named(caplog):
    assert read("a,b,winner\nx,y,y\n", columns=("a", "b")) == {("x", "y")}
    assert caplog.text.count("without regard to 'winner'") == 1


def test_a_missing_winner_among_integers(caplog):
    frame = pandas.DataFrame({"a": [1, 2], "b": [2, 3], "winner": [1, None]})
    assert lp.from_frame(frame) == {(1, 2)}
    assert "skipped 1 row with no result" in caplog.text
