"""A column of RR intervals gives rate and variability, and nothing that needs an ECG."""

import json

import numpy as np
import pytest

from ecgdvc import EcgdvcError, classify, read

RR_MS = np.rint(800 + 40 * np.sin(np.arange(400)) + np.random.default_rng(0).normal(0, 9, 400))


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(f"{rr:.0f}" for rr in RR_MS),
        "\n".join(f"{rr / 1000:.3f}" for rr in RR_MS),
        "RR (ms)\n" + "\n".join(f"{rr:.0f}" for rr in RR_MS),
        "Phone timestamp;RR-interval [ms]\n"
        + "\n".join(
            f"2026-03-14T09:{n // 60:02}:{n % 60:02};{rr:.0f}" for n, rr in enumerate(RR_MS)
        ),
    ],
    ids=["ms", "s", "headed", "strap"],
)
def test_the_figures_are_those_of_the_column(tmp_path, text):
    (tmp_path / "rr.txt").write_text(text)
    result = classify(tmp_path / "rr.txt")
    assert result.hrv["sdnn_ms"] == pytest.approx(RR_MS.std(ddof=1), abs=0.01)
    assert result.hrv["rmssd_ms"] == pytest.approx(np.sqrt(np.mean(np.diff(RR_MS) ** 2)), abs=0.01)
    assert result.summary["heart_rate"]["mean_bpm"] == pytest.approx(6e4 / RR_MS.mean(), abs=0.1)
    assert result.summary["verdict"] is None and set(result.labels) == {""}


def test_the_command_writes_no_labels_and_review_is_refused(tmp_path, command):
    np.savetxt(tmp_path / "rr.txt", RR_MS, "%d")
    flags = ("--out", tmp_path / "out", "--report", "--hrv-window", "1min")
    status, said, _ = command("classify", tmp_path / "rr.txt", *flags)
    names = {path.name for path in (tmp_path / "out").glob("rr.*")}
    assert status == 0 and names == {"rr.summary.json", "rr.html", "rr.hrv.csv"}
    assert json.loads((tmp_path / "out/rr.summary.json").read_text())["counts"] is None
    assert "sinus" not in said + (tmp_path / "out/rr.html").read_text().partition("<body>")[2]
    status, _, error = command("review", tmp_path / "rr.txt", "--out", tmp_path / "review")
    assert status == 2 and "RR intervals" in error


def test_a_converters_counts_are_not_taken_for_intervals(tmp_path, ecg):
    np.savetxt(tmp_path / "adc.txt", 1024 + 200 * ecg[:, 0], "%d")
    with pytest.raises(EcgdvcError, match="--fs"):
        read(tmp_path / "adc.txt")


def test_an_empty_interval_is_counted_in_a_warning(tmp_path):
    np.savetxt(tmp_path / "rr.txt", np.insert(RR_MS, 9, np.nan), "%.0f", header="RR", comments="")
    assert read(tmp_path / "rr.txt").warnings[0].startswith("1 interval(s) are empty")


def test_intervals_as_irregular_as_af_draw_a_warning(tmp_path):
    np.savetxt(tmp_path / "rr.txt", np.random.default_rng(0).uniform(450, 1100, 300), "%d")
    assert any("fibrillation" in each for each in classify(tmp_path / "rr.txt").warnings)
