"""The wearer's clock: UTC files, changes of summer time, and a diary's own units."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

from ecgdvc import EcgdvcError, classify, read
from ecgdvc.analysis.diary.given import with_diary
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.core.recording import Recording

BERLIN = ZoneInfo("Europe/Berlin")


def hours_from(start, hours=6):
    return Recording(np.zeros((hours * 360_000, 1), np.int8), 100, ("II",), start=start)


def test_unix_times_ask_for_a_zone_and_then_follow_it(tmp_path, ecg):
    first = datetime(2026, 1, 10, 2, tzinfo=UTC).timestamp()
    rows = (f"{first + n / 360:.4f},{x}\n" for n, x in enumerate(ecg[:, 0]))
    (tmp_path / "a.csv").write_text("time,ECG\n" + "".join(rows))
    assert any("--timezone" in each for each in classify(tmp_path / "a.csv").warnings)
    diary = [("2026-01-09 21:00:04", "dizzy")]
    result = classify(tmp_path / "a.csv", events=diary, timezone="America/New_York")
    assert result.summary["start"] == "2026-01-09T21:00:00-05:00"
    assert result.recording.events == ((4, "dizzy"),)
    assert not any("--timezone" in each for each in result.warnings)


@pytest.mark.parametrize(("day", "hours"), [((3, 29), 3), ((10, 25), 5), ((6, 1), 4)])
def test_an_event_after_a_change_of_summer_time(day, hours):
    recording = hours_from(datetime(2026, *day))
    placed = with_diary(recording, None, [("04:00", "woke")], "europe/berlin")
    assert placed.events == ((3600 * hours, "woke"),) and placed.warnings == ()
    assert bool(with_diary(recording, None, None).warnings) == (hours != 4)
    assert Clock(placed.start).nights_s(9 * 3600).tolist() == [[0, 3600 * (hours + 2)]]


@pytest.mark.parametrize("change", [(3, 29), (10, 25)])
def test_a_column_of_local_times_has_no_gap_at_the_change(tmp_path, ecg, change):
    first = datetime(2026, *change, 0, 59, 55, tzinfo=UTC)
    moments = ((first + timedelta(seconds=n / 360)).astimezone(BERLIN) for n in range(len(ecg)))
    rows = (f"{t:%Y-%m-%d %H:%M:%S.%f},{x}\n" for t, x in zip(moments, ecg[:, 0], strict=True))
    (tmp_path / "a.csv").write_text("time,ECG\n" + "".join(rows))
    np.testing.assert_allclose(read(tmp_path / "a.csv").signal[:, 0], ecg[:, 0], atol=1e-6)


def test_an_unknown_zone_is_refused_before_any_work(tmp_path, command):
    status, _, error = command("classify", tmp_path, "--out", tmp_path, "--timezone", "Atlantis")
    assert status == 2 and "unknown time zone 'Atlantis'" in error


@pytest.mark.parametrize(
    ("text", "time_s"),
    [
        ("time (min),event\n2.5,x", 150),
        ("minutes,event\n2,x", 120),
        ("sample,event\n250,x", 2.5),
        ("onset_ms,event\n1500,x", 1.5),
        ("onset,event\n1.25e1,x", 12.5),
    ],
)
def test_a_diarys_units_come_from_its_heading(tmp_path, text, time_s):
    (tmp_path / "d.csv").write_text(text)
    assert with_diary(hours_from(None), None, tmp_path / "d.csv").events == ((time_s, "x"),)


def test_a_diary_as_a_workbook_or_in_another_encoding(tmp_path):
    recording, text = hours_from(datetime(2026, 6, 1)), "сильное головокружение"
    book = openpyxl.Workbook()
    for row in (["Time", "Event"], [datetime(2026, 6, 1, 1, 30), text]):
        book.active.append(row)
    book.save(tmp_path / "d.xlsx")
    (tmp_path / "d.csv").write_text(f"time,event\n01:30,{text}\n", "cp1251")
    for name in ("d.xlsx", "d.csv"):
        assert with_diary(recording, None, tmp_path / name).events == ((5400, text),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,event\n,fainted\n60,dizzy\n", "line 2"),
        ("90,x\n#DIV/0!,y\n", "line 2"),
        ("1,x\n" * 280_000, "10,000"),
    ],
    ids=["blank first time", "spreadsheet error", "too long"],
)
def test_a_diary_is_refused_rather_than_cut(tmp_path, text, cause):
    (tmp_path / "d.csv").write_text(text)
    with pytest.raises(EcgdvcError, match=cause):
        with_diary(hours_from(None), None, tmp_path / "d.csv")
