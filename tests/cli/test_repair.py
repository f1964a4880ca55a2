"""`logicpref repair`."""

import json

VOTES = {"v.csv": "better,worse\n" + "x,y\ny,z\n" * 3 + "x,y\nz,x\n" * 2 + "y,x\n"}


def test_the_llm_votes_need_no_preparation(logicpref, shared, caplog):
    status, out, _ = logicpref(f"repair {shared}/data/llm_votes.csv")
    assert status == 0 and "skipped 3,471 ties" in caplog.text
    assert out.startswith("# 1,438 of 5,460 votes overruled")
    assert "# 1,285 by their own pair's majority or level vote, and 153 more" in out
    assert "# Proved optimal." in out


def test_each_part_is_shown(logicpref):
    report = json.loads(logicpref("repair v.csv --show cycles --format json", VOTES).out)
    assert report == {
        "optimal": True,
        "cost": 3,
        "lower_bound": 3,
        "best": ["x"],
        "removed": [["y", "x"], ["z", "x"]],
        "cycles": [["y", "x", "y"], ["z", "x", "y", "z"]],
    }
    assert logicpref("repair v.csv --show edges --format csv").out == "better,worse\nx,y\ny,z\n"
    logicpref("repair v.csv --show kept -o order.json")
    assert logicpref("convert order.json").out == "x > y\nx > z\ny > z\n"


def test_weights_and_protection(logicpref, caplog):
    more = {"p.txt": "z > x\n", "w.csv": "better,worse,weight\nx,y,9\ny,z,1\nz,x,5\n"}
    assert logicpref("repair v.csv --protect p.txt", VOTES | more).out.endswith(":\ny > x\ny > z\n")
    assert logicpref("repair w.csv --weights w.csv").out.endswith(":\ny > z\n")
    assert not caplog.text
    logicpref("repair w.csv")
    assert "the column 'weight' was not used" in caplog.text


def test_a_case_file_brings_its_weights_and_protection(logicpref):
    case = {"c.lp": "pref(a,b;b,c;c,a). protect(a,b). weight(a,b,0;b,c,3;c,a,2)."}
    status, out, err = logicpref("repair c.lp", case)
    assert (status, err) == (0, "") and out.endswith(":\nc > a\n")


def test_votes_are_never_written_over(logicpref, tmp_path):
    inputs = VOTES | {"m.csv": "left,right,winner\nx,y,left\n"}
    for name, text in inputs.items():
        assert logicpref(f"repair {name} --show edges -o {name}", inputs).status == 2
        assert (tmp_path / name).read_text() == text


def test_self_pairs_are_skipped_on_request(logicpref):
    files = {"ge.txt": "x > x\nx > y\ny > y\n", "d.txt": "x > y\n"}
    assert logicpref("contract ge.txt --drop d.txt", files).status == 2
    assert logicpref("contract ge.txt --drop d.txt --self-pairs skip").out.endswith(":\nx > y\n")


def test_other_commands_take_votes_without_a_cycle(logicpref):
    files = {"m.csv": "p,q,w\nx,y,y\nx,z,x\n", "d.txt": "x > z\n"}
    command = "contract m.csv --columns p,q,w --close --drop d.txt --show edges --format csv"
    assert logicpref(command, files).out == "better,worse\ny,x\ny,z\n"
