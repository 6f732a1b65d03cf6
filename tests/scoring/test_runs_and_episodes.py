import json

import numpy as np
import pytest

from ecgdvc import score
from ecgdvc.cli.main import main
from ecgdvc.core.annotations import Annotations
from ecgdvc.io.wfdb.annotations import write_annotations
from ecgdvc.scoring.rhythms import compare_rhythms, sum_rhythms

FS_HZ = 100
FALSE_AF, FALSE_VF = {"s_long_run_ppv": [0, 1]}, {"v_long_run_ppv": [0, 1]}


def marks(text):
    """A mark each second from 1 s: a symbol, a rhythm note such as "(AFIB", or "." for none."""
    rows = [(FS_HZ * at, word) for at, word in enumerate(text.split(), 1) if word != "."]
    return Annotations(
        [sample for sample, _ in rows],
        ["+" if word[0] == "(" else word for _, word in rows],
        [0x30 * (word == "~") for _, word in rows],
        notes=[word if word[0] == "(" else "" for _, word in rows],
    )


def counts(reference, test, n_samples=10 * FS_HZ, start_s=0, **options):
    return compare_rhythms(
        marks(reference), marks(test), FS_HZ, n_samples, start_s=start_s, **options
    )


def nonzero(result, *prefixes):
    return {key: pair for key, pair in result.items() if key.startswith(prefixes) and any(pair)}


def test_the_command_gives_every_count_that_rxr_and_epicmp_gave(real_data, capsys):
    answers = real_data.parent / "ec57"
    if not (answers / "expected_rhythm.json").is_file():
        pytest.skip(f"the answers of rxr and epicmp are not in {answers}")
    expected = json.loads((answers / "expected_rhythm.json").read_bytes())
    assert main(["score", str(real_data / "mitdb"), str(answers), "--test", "rhy", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["records"].keys() == expected.keys()
    for name, record in expected.items():
        assert {key: result["records"][name][key] for key in record} == record, name
    for key in record:
        assert result["gross"][key] == pytest.approx(np.sum([r[key] for r in expected.values()], 0))


@pytest.mark.filterwarnings("ignore:46 not scored")
def test_couplets_across_the_onset_of_af_are_counted_as_rxr_did(real_data):
    answers = real_data.parent / "ec57/couplets"
    if not answers.is_dir():
        pytest.skip(f"the files that rxr scored are not in {answers}")
    records = score(real_data / "mitdb", answers, test="rhy")["records"]
    assert [records[name]["v_couplet_se"] for name in ("208", "210")] == [[322, 370], [8, 9]]


@pytest.mark.parametrize(
    ("reference", "test", "options", "expected"),
    [
        ("N V F N", "N V V N", {}, {"v_couplet_se": [1, 1], "v_couplet_ppv": [1, 1]}),
        ("V V V N", "V V N N", {}, {"v_short_run_se": [0, 1], "v_couplet_ppv": [1, 1]}),
        (
            "A A A A A A A",
            "N N A A A A A",
            {},
            {"s_long_run_se": [0, 1], "s_short_run_ppv": [1, 1]},
        ),
        ("V V N N", "N N V V", {}, {"v_couplet_se": [0, 1], "v_couplet_ppv": [0, 1]}),
        ("V . V", "V ~ V", {}, {"v_couplet_se": [0, 1]}),
        ("V . V", "V (AFIB V", {}, {"v_couplet_se": [0, 1], "v_couplet_ppv": [1, 1], **FALSE_AF}),
        ("A . A", "A [ A", {}, {"s_couplet_se": [0, 1], "s_couplet_ppv": [1, 1], **FALSE_VF}),
        ("V . V", "V (B V", {}, {"v_couplet_se": [1, 1], "v_couplet_ppv": [1, 1]}),
        ("N V V N", "[ . . ]", {}, {"v_couplet_se": [1, 1], "v_long_run_ppv": [0, 1]}),
        ("N N N V V", "[ ~", {}, {"v_couplet_se": [0, 1], "v_long_run_ppv": [0, 1]}),
        ("(AFL N N (N N", "(AFIB N N", {}, {"s_long_run_se": [1, 1], "s_long_run_ppv": [1, 1]}),
        (
            "(AFIB N (VFL N N",
            "N N N A A",
            {},
            {"s_long_run_se": [0, 1], "v_long_run_se": [0, 1], "s_couplet_ppv": [0, 1]},
        ),
        ("V V V V", "", {"start_s": 2.5}, {"v_couplet_se": [0, 1]}),
        ("(AFIB N N N", "", {"start_s": 3.5}, {"s_long_run_se": [0, 1]}),
        ("V V V", "", {"n_samples": 250}, {"v_couplet_se": [0, 1]}),
        ("j j", "", {}, {"s_couplet_se": [0, 1]}),
        ("j j", "", {"classes": "chazal"}, {}),
    ],
)
def test_each_rule_of_runs(reference, test, options, expected):
    assert nonzero(counts(reference, test, **options), "v_", "s_") == expected


@pytest.mark.parametrize(
    ("reference", "test", "options", "rhythm", "episodes", "seconds"),
    [
        ("(AFIB . . (N", ". . (AFIB . (N", {}, "af", [1, 1], [1, 3]),
        ("(AFIB (AFIB (N (AFIB (N", "(AFIB (N", {}, "af", [1, 2], [1, 3]),
        ("(AFIB . . . (N", "(AFIB (N (AFIB (N", {}, "af", [1, 1], [2, 4]),
        ("(AFIB . (N", "(AFL . (N", {}, "af", [0, 1], [0, 2]),
        ("(AFIB . (N", "~", {}, "af", [0, 1], [0, 2]),
        ("[ ] [", "[", {"start_s": 4}, "vf", [1, 1], [6, 6]),
        ("[", ". [ . ]", {"n_samples": None}, "vf", [1, 1], [2, 3]),
        ("(VF . (N", "[ . ]", {}, "vf", [0, 0], [0, 0]),
    ],
)
def test_each_rule_of_episodes(reference, test, options, rhythm, episodes, seconds):
    result, swapped = counts(reference, test, **options), counts(test, reference, **options)
    assert result[f"{rhythm}_episode_se"] == swapped[f"{rhythm}_episode_ppv"] == episodes
    assert result[f"{rhythm}_duration_se"] == swapped[f"{rhythm}_duration_ppv"] == seconds


def test_records_are_summed():
    gross = sum_rhythms([counts("[ . ]", "[ ]"), counts("[ ]", "")])
    assert gross["vf_episode_se"] == [1, 2] and gross["vf_duration_se"] == [1, 3]


def test_the_command_points_to_ec57_files_only_where_they_would_help(tmp_path, capsys):
    def output(*options):
        assert main(["score", str(tmp_path), str(tmp_path), "--start=0", *options]) == 0
        return " ".join(capsys.readouterr().out.split())

    write_annotations(tmp_path / "a.atr", marks("(AFIB N N N (N"), FS_HZ)
    write_annotations(tmp_path / "a.aami", marks(". N N N"), FS_HZ)
    assert "--test ec57" not in output()
    write_annotations(tmp_path / "a.ec57", marks("(AFIB N (N N"), FS_HZ)
    assert "--test ec57" in output() and "--test ec57" not in output("--test=atr")
    assert json.loads(output("--json"))["gross"]["af_episode_se"] == [0, 1]
    scored = output("--test=ec57")
    assert "AF seconds 4 2 50.00 100.00" in scored and "--test ec57" not in scored
