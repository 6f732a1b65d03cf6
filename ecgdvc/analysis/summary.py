"""What a recording's labelled beats add up to: the content of `<name>.summary.json`."""

from collections import Counter
from typing import Any, Final

import numpy as np

from ecgdvc import __version__
from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.model_choice import shipped_digest
from ecgdvc.analysis.beats.shapes import common_shapes
from ecgdvc.analysis.diary.entries import diary
from ecgdvc.analysis.findings.catalogue import Finding
from ecgdvc.analysis.findings.rejection import Rejected
from ecgdvc.analysis.findings.verdict import judge
from ecgdvc.analysis.measures import ectopy, grades, periods, rates
from ecgdvc.analysis.measures.av_block import av_block_summary
from ecgdvc.analysis.measures.clock import HOUR_S as HOUR_S
from ecgdvc.analysis.measures.clock import Clock
from ecgdvc.analysis.measures.conduction import conduction
from ecgdvc.analysis.measures.fibrillation import af_summary
from ecgdvc.analysis.measures.pauses import pauses
from ecgdvc.analysis.measures.rhythms import rhythm_summary
from ecgdvc.analysis.measures.timed import TimedBeats
from ecgdvc.analysis.measures.variability import variability
from ecgdvc.analysis.rhythm.episodes import KINDS
from ecgdvc.core.labels import V
from ecgdvc.core.recording import Recording

FORMAT_VERSION: Final = 1


def summarise(
    beats: LabelledBeats,
    recording: Recording | None = None,
    waves: bool = False,
    rejected: Rejected | None = None,
) -> dict[str, Any]:
    """Everything that the report states, as plain JSON values.

    Args:
        beats: The labelled beats and rhythms.
        recording: Theirs. It adds clock times, the diary and the shapes of V beats.
        waves: Measure PR, QRS and QT on `recording` too.
        rejected: For a finding of rate, PR, QRS, QT or noise, the pairs of a start and an end
            sample in which a reviewer rejects it. Those episodes go to `rejected_findings`.
    """
    hrv, absent = variability(beats)
    timed, clock = TimedBeats(beats), Clock(recording.start if recording else None)
    summary = _beats_and_rhythms(timed, clock)
    spans, duration_s = summary["rhythms"], summary["duration_s"]
    ectopics, intervals = ectopy.ectopy(timed), None
    if recording:
        about = {"name": recording.name, "format": recording.format, "units": recording.units}
        summary["recording"] = {**about, "leads": list(recording.leads)}
        shapes = common_shapes(recording, beats.samples[timed.classes == V])
        ectopics["v"]["shapes"] = [shape.described(beats.fs_hz) for shape in shapes]
    if recording and waves:
        from ecgdvc.analysis.measures.intervals import measure_intervals

        intervals, reasons = measure_intervals(recording, beats)
        absent |= reasons
    else:
        absent["intervals"] = "they are measured with --waves"
    if not clock.is_set:
        absent["day_and_night"] = "the time of day is unknown; --start gives it"
    if summary["heart_rate"]["mean_bpm"] is None:
        absent["heart_rate"] = "no two neighbouring beats could be read"
    summary |= {
        "start": clock.stamp(0),
        "end": clock.stamp(duration_s),
        "timezone": clock.zone_name,
        "readable_percent": round(100 - 100 * summary["unreadable_s"] / max(duration_s, 1e-9), 3),
        "by_day": periods.by_day(timed, clock),
        "day_and_night": periods.day_and_night(timed, clock) if clock.is_set else None,
        "heart_rate_by_rhythm": rates.rate_by_rhythm(timed, spans),
        "af": af_summary(spans, duration_s, summary["unreadable_s"]),
        "av_block": av_block_summary(timed, spans, duration_s - summary["unreadable_s"]),
        "conduction": conduction(beats, recording),
        "runs": ectopy.runs(timed, spans),
        "pauses": pauses(timed, spans),
        "ectopy": ectopics,
        "hrv": hrv,
        "intervals": intervals,
        "not_measured": absent,
        "software": {"version": __version__, "weights_sha256": shipped_digest()},
    }
    summary |= judge(timed, summary, rejected)
    findings, verdict = summary["findings"], summary["verdict"]
    return summary | {
        "grades": _grades(timed, findings, verdict["category"]),
        "diary": diary(timed, recording.events if recording else (), clock, findings),
    }


def _grades(timed: TimedBeats, findings: list[Finding], category: str) -> dict[str, Any]:
    fs_hz = timed.beats.fs_hz
    spans = [
        (each["finding"], start / fs_hz, end / fs_hz)
        for each in findings
        if each["urgency"] != "none"
        for start, end in each["episodes"]
    ]
    # In a recording too noisy to judge, beats earn no grade.
    rows = slice(0 if category == "inconclusive" else None)
    stretches = grades.grade_stretches(
        timed.times_s[rows], timed.classes[rows], timed.duration_s, spans
    )
    time_s = {
        name: round(sum(s["end_s"] - s["start_s"] for s in stretches if s["grade"] == name), 3)
        for name in grades.GRADES
    }
    return {"rule": grades.RULE, "time_s": time_s, "stretches": stretches}


def _beats_and_rhythms(timed: TimedBeats, clock: Clock) -> dict[str, Any]:
    beats, classes, duration_s = timed.beats, timed.classes, timed.duration_s
    fs_hz, spans = float(beats.fs_hz), beats.unreadable.reshape(-1, 2)
    counts, episodes = timed.counts(slice(None)), timed.episodes
    kinds = Counter(episode["kind"] for episode in episodes)
    return {
        "format_version": FORMAT_VERSION,
        "model": beats.model,
        "fs_hz": fs_hz,
        "duration_s": round(duration_s, 3),
        "beats": len(classes),
        "counts": counts,
        "burden_percent": {
            name: round(100 * count / max(len(classes), 1), 3) for name, count in counts.items()
        },
        "heart_rate": timed.whole_rate | rates.time_slow_and_fast(timed),
        "by_hour": periods.by_hour(timed, clock),
        "episode_counts": {kind: kinds[kind] for kind in KINDS},
        "episodes": episodes,
        "unreadable_s": round(int(np.diff(spans).sum()) / fs_hz, 3),
        "unreadable": [
            {
                "start_sample": start,
                "end_sample": stop,
                "start_s": round(start / fs_hz, 3),
                "end_s": round(stop / fs_hz, 3),
            }
            for start, stop in spans.tolist()
        ],
        "leads_set_aside_s": beats.leads_set_aside_s,
        **rhythm_summary(beats),
        "warnings": list(beats.warnings),
    }
