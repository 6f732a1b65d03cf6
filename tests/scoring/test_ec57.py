import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecgdvc
from ecgdvc.cli.main import main
from ecgdvc.core.annotations import Annotations
from ecgdvc.io.wfdb.annotations import write_annotations
from ecgdvc.scoring import ec57

FS_HZ = 100
beat_times = st.lists(st.integers(0, 400), unique=True).map(lambda x: np.array(sorted(x), np.int64))


def marks(text):
    """Annotations from "N100 V250 ~300:48": symbol, sample and perhaps subtype."""
    rows = [(word[0], *word[1:].split(":"), 0) for word in text.split()]
    return Annotations([int(r[1]) for r in rows], [r[0] for r in rows], [int(r[2]) for r in rows])


def pairs(reference, test, **options):
    matrix = ec57.compare(marks(reference), marks(test), FS_HZ, **{"start_s": 0, **options})
    cells = np.ndenumerate(matrix)
    return {ec57.ROWS[r] + ec57.ROWS[c].lower(): count for (r, c), count in cells if count}


def test_the_command_gives_every_count_that_bxb_gave(real_data, capsys):
    answers = real_data.parent / "ec57"
    if not (answers / "expected.json").is_file():
        pytest.skip(f"bxb's answers are not in {answers}")
    expected = json.loads((answers / "expected.json").read_bytes())
    assert main(["score", str(real_data / "mitdb"), str(answers), "--test", "tst", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["records"].keys() == expected.keys()
    for name, counts in expected.items():
        assert {key: result["records"][name][key] for key in counts} == counts
    for key in ("qrs_se", "veb_ppv", "sveb_ppv"):
        assert result["gross"][key] == np.sum([r[key] for r in expected.values()], 0).tolist()
    mean = np.mean([100 * np.divide(*record["qrs_se"]) for record in expected.values()])
    assert result["average"]["qrs_se"] == pytest.approx(mean, abs=0.01)


@pytest.mark.parametrize(
    ("reference", "test", "options", "expected"),
    [
        ("N100", "V115", {}, {"Nv": 1}),
        ("N100", "V116", {}, {"No": 1, "Ov": 1}),
        ("N100", "V90 N102", {}, {"Ov": 1, "Nn": 1}),
        ("N100 V200", "", {}, {"No": 1, "Vo": 1}),
        ("", "", {}, {}),
        ("N100 N200", "~50:48 ~150:0", {}, {"Nx": 1, "No": 1}),
        ("~50:-1 ~150:1", "N100 N200", {}, {"Xn": 1, "On": 1}),
        ("[50 !100 ]150 N200", "V100 N200", {}, {"Nn": 1}),
        ("N50 N102", "N50 N98", {"start_s": 1}, {"Nn": 1}),
        ("N98 N200", "N102 N200", {"start_s": 1}, {"Nn": 1}),
        ("N100", "N100 N900", {"n_samples": 500}, {"Nn": 1}),
        ("j100", "N100", {}, {"Sn": 1}),
        ("j100", "N100", {"classes": "chazal"}, {"Nn": 1}),
    ],
)
def test_each_rule(reference, test, options, expected):
    assert pairs(reference, test, **options) == expected


@settings(derandomize=True, deadline=None)
@given(beat_times, beat_times)
def test_each_beat_is_counted_once_and_pairs_are_close(reference, test):
    matches = ec57.match(reference, test, FS_HZ)
    for column, beats in zip(matches.T, (reference, test), strict=True):
        assert (np.diff(column[column >= 0]) == 1).all() and (column >= 0).sum() == len(beats)
    paired = matches[(matches >= 0).all(axis=1)]
    assert (np.abs(reference[paired[:, 0]] - test[paired[:, 1]]) <= 15).all()


def test_files_at_different_rates_are_compared_in_time(tmp_path, capsys):
    write_annotations(tmp_path / "a.b.atr", marks("N100 V200"), 100)
    write_annotations(tmp_path / "a.b.aami", marks("N1000 V2000"), 1000)
    assert ecgdvc.score(tmp_path, tmp_path, start=0)["records"]["a.b"]["veb_se"] == [1, 1]

    write_annotations(tmp_path / "alone.atr", marks("N100"), 100)
    assert main(["score", str(tmp_path), str(tmp_path)]) == 0
    warnings = capsys.readouterr().err
    assert "--start 0" in warnings and "no test file: alone" in warnings


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--test", "qrs"], "no record has both"),
        (["--start", "-1"], "the start cannot be"),
        (["--classes", "aha"], "invalid choice"),
        ([], "cut short or is not a WFDB annotation file"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, capsys, arguments, message):
    write_annotations(tmp_path / "a.atr", marks("N100"), 100)
    (tmp_path / "a.aami").write_text("sample,label\n100,N\n")
    assert main(["score", str(tmp_path), str(tmp_path), *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
