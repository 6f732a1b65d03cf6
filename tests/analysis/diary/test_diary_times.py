import contextlib
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgdvc import EcgdvcError, Recording
from ecgdvc.analysis.diary.given import with_diary
from ecgdvc.analysis.diary.moments import start_of

HOUR_S = 3600
START = datetime(2026, 3, 4, 9, 30)


def diary(tmp_path, text, hours=20, start=START, encoding="utf-8"):
    (path := tmp_path / "diary.csv").write_bytes(text.encode(encoding))
    source = np.broadcast_to(np.float32(0), (round(hours * HOUR_S * 100), 1))
    return list(with_diary(Recording(source, 100, ("I",), start=start), None, path).events)


@pytest.mark.parametrize(
    "text",
    [
        *("2026-03-14 21:05", "2026-03-14T21:05:00", "2026/3/14 9:05 PM", "20260314T2105"),
        *("14/03/2026 21:05", "3/14/2026 9:05pm", "14.03.2026, 21.05", "14.3.26 21:05 Uhr"),
        *("14 March 2026 21h05", "March 14th, 2026 at 9:05 p.m.", "Sat, 14 Mar 2026 21:05"),
        *("14-Mar-26 21:05", "9.05pm on Saturday 14th of March 2026", " 3/14/26 9:05\u202fPM "),
    ],
)
def test_a_start_as_people_type_it(text):
    assert start_of(text, None) == datetime(2026, 3, 14, 21, 5)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2068, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%b %d, %Y", "%A %d %B %Y"]),
    st.sampled_from(["%H:%M:%S", "%I:%M:%S %p"]),
)
def test_a_start_is_read_right_or_refused_as_ambiguous(moment, date_form, time_form):
    text = moment.strftime(f"{date_form} {time_form}")
    if date_form[2] in "/." and moment.month != moment.day <= 12:
        with pytest.raises(EcgdvcError, match=moment.date().isoformat()):
            start_of(text, None)
    else:
        assert start_of(text, None) == moment.replace(microsecond=0)


def test_a_start_takes_what_it_lacks_from_the_file():
    assert start_of("12 am", None) == time(0) and start_of("noon", None) == time(12)
    assert start_of("10:15", START) == datetime(2026, 3, 4, 10, 15)
    assert start_of("1 April 2026", time(8)) == start_of("1 Apr 8am", START)
    assert start_of("2026-03-04T10:30+01:00", None) == START.replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("03/04/2026 9:30", "3 April 2026 or 4 March 2026"),
        ("2026-03-04", "no time of day"),
        ("4 March 9:30", "no year"),
        *((text, "not a date") for text in ("", "9", "25:00", "13:00 am", "2026-02-30 09:00")),
    ],
)
def test_a_start_that_is_unclear_is_refused(text, message):
    with pytest.raises(EcgdvcError, match=message):
        start_of(text, None)


@pytest.mark.parametrize(
    "text",
    [
        "time,text\n14:05,dizzy, then sat down\n2:00,=1+1\n",
        'Symptom,Time\r\n"dizzy, then sat down",2:05 PM\r\n=1+1,2 am\r\n',
        "sep=;\nDate;Time;Note\n04.03.2026;14.05;dizzy, then sat down\n05.03.2026;02.00;=1+1\n;;\n",
        "3/4/26 14:05\tdizzy, then sat down\n\n3/5/26 2:00\t=1+1",
        "# my diary\nWed 4 March\n14:05 - dizzy, then sat down\nThu 5 March:\n2am =1+1\n",
        "March 4, 2026 2:05 pm, dizzy, then sat down\nday 2 02:00, =1+1\n",
        'time_s,text\n16500,"dizzy, then sat down"\n59400.0,=1+1\n',
        "Time (min),Text\n275,dizzy, then sat down\n990,=1+1\n",
        "4 h 35 min dizzy, then sat down\n+16:30:00 =1+1\n",
        "16500 dizzy, then sat down\n59400 =1+1\n",
        "Holter of Z. Quill, born 1951\n\ntime,text\n14:05,dizzy, then sat down\n2:00,=1+1",
        "day,time,text\n1,14:05,dizzy, then sat down\n2,02:00,=1+1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_diary_as_people_keep_it(tmp_path, text, encoding):
    expected = [(16_500, "dizzy, then sat down"), (59_400, "=1+1")]
    assert diary(tmp_path, text, encoding=encoding) == expected


@pytest.mark.parametrize("note", ["sat down", "a flutter", "3 flights", '"odd', "may faint", "é"])
def test_a_note_is_not_taken_for_part_of_its_time(tmp_path, note):
    for gap in (" ", ","):
        events = diary(tmp_path, f"10:30{gap}{note}\n11:30{gap}x\n", encoding="cp1252")
        assert events == [(HOUR_S, note), (2 * HOUR_S, "x")]


def test_a_date_holds_for_the_lines_below_it(tmp_path):
    events = diary(tmp_path, "6 March 22:00,a\n23:00,b\n01:00,c\n", hours=100)
    assert [START + timedelta(seconds=at_s) for at_s, _ in events][1:] == [
        datetime(2026, 3, 6, 23),
        datetime(2026, 3, 7, 1),
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("14:05,x", {"hours": 40}, "line 1: '14:05' could be on 4 March 2026 or 5 March 2026"),
        ("14:05,x", {"hours": 40, "start": time(9)}, "on day 1 or day 2"),
        ("4/3/26 10:00,x\n3/4/26 10:00,x", {"hours": 800}, "4 March 2026 or 3 April 2026"),
        ("14:05:00,x", {"start": None}, "time of day or a time since the start"),
        ("+12:30,x", {}, "12 min 30 s or 12 h 30 min"),
        ("46085.587,x", {}, "spreadsheet's number for 4 March 2026"),
        ("text,date,time\nx,2026-02-30,14:05", {}, "line 2: '2026-02-30 14:05' gives no time"),
        ("14.05,x", {}, "14:05 or 14.05 s"),
        ("4 March 2026 14:05,x", {"start": time(9)}, "without the date; give --start"),
        ("10:00,x\n\nafter lunch,dizzy", {}, "line 3: 'after lunch,dizzy' gives no time"),
        ("10:00,x\n3 flights of stairs", {}, "line 2"),
        ("PK\3\4\0\0\0x\0y", {}, "not a diary"),
    ],
)
def test_a_diary_that_is_unclear_is_refused_by_its_line(tmp_path, text, options, message):
    with pytest.raises(EcgdvcError, match=f"diary.csv: .*{message}"):
        diary(tmp_path, text, **options)


def test_given_events_join_the_files_and_one_outside_is_told():
    recording = Recording(np.zeros((10**5, 1)), 100, ("I",), start=START, events=((1, "own"),))
    events = [(90, "a"), (time(9, 35), "b"), (START + timedelta(days=1), "c")]
    recording = with_diary(recording, None, events)
    assert recording.events == ((1, "own"), (90, "a"), (300, "b"), (24 * HOUR_S, "c"))
    assert "1 of the diary's 3 events lie outside" in recording.warnings[0]


def test_any_text_gives_events_or_one_line(tmp_path):
    rng = np.random.default_rng(0)
    pieces = [
        *'0123456789::/.,;- \n"+',
        "12",
        "2026",
        "am",
        "Mar",
        "day ",
        "h",
        "time",
        "²",
        "9" * 30,
    ]
    for _ in range(600):
        with contextlib.suppress(EcgdvcError):
            text = "".join(rng.choice(pieces, rng.integers(1, 14)))
            assert all(abs(at_s) < 1e10 for at_s, _ in diary(tmp_path, text))
