"""Switch each of the decoder's rules off in turn, and count whom that helps and harms."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgdvc.analysis.beats.labelling import read_undecoded
from ecgdvc.analysis.rhythm.settings import DecoderSettings, shipped_settings
from ecgdvc.core.labels import CLASSES
from ecgdvc.datasets.rhythms.span_table import read_span_table
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.terminal import track
from stages.layout import SPAN_TABLE
from stages.metric_files import write_json
from stages.params import Params
from stages.runner import run
from studies.scorecard.cases import ALL_LEADS, STRIP_DATABASES, cases
from studies.scorecard.figures import ALARMS, RIGHT_CALLS
from studies.scorecard.folds import stand_ins
from studies.scorecard.observations import Observation, observe

Gains = dict[tuple[str, str], float]  # by dataset and person

_SINGLE_RULES = (
    "cut_off_s",
    "least_earliness",
    "abrupt_onset",
    "beats_nats_per_s",
    "sight_s",
    "arrest_s",
)
_WRONG_VERDICT = 10.0  # on an alarm or a statement, in seconds or beats
_NOTABLE = 1.0


def without_each_rule(settings: DecoderSettings) -> dict[str, DecoderSettings]:
    def changed(field: str, value: Any) -> DecoderSettings:
        return replace(settings, **{field: value})

    def zeroed(field: str, key: str, zero: Any = 0) -> DecoderSettings:
        return changed(field, getattr(settings, field) | {key: zero})

    def for_no_rhythm(field: str) -> DecoderSettings:
        rhythms = {name: replace(own, **{field: 0}) for name, own in settings.rhythms.items()}
        return replace(settings, rhythms=rhythms)

    return {
        **{field: for_no_rhythm(field) for field in ("change_nats", "nats_per_s")},
        **{
            f"run_nats_per_s.{key}": zeroed("run_nats_per_s", key)
            for key in settings.run_nats_per_s
        },
        **{
            f"ectopy_weights.{key}": zeroed("ectopy_weights", key, (0, 0))
            for key in settings.ectopy_weights
        },
        **{field: changed(field, 0) for field in _SINGLE_RULES},
    }


def errors(seen: Observation) -> float:
    """Seconds of a wrong rhythm, wrong beats and wrong verdicts, as far as the reference tells."""
    wrong = sum(
        seconds
        for label, row in seen.seconds.items()
        for call, seconds in row.items()
        if call != RIGHT_CALLS.get(label, call)
    )
    if seen.matrix:
        wrong += np.sum(seen.matrix) - np.trace(np.array(seen.matrix)[: len(CLASSES)])
    elif seen.dataset == "ptbxl":
        for statement, beat_class in (("PVC", "V"), ("PAC", "S")):
            wrong += _WRONG_VERDICT * (seen.states({statement}) != (beat_class in seen.beats))
    elif seen.label == "sinus":
        wrong += sum(count for name, count in seen.beats.items() if name != "N")
    for alarm, calls in ALARMS.values():
        if seen.note.startswith(alarm):
            wrong += _WRONG_VERDICT * (seen.note.endswith("true") != (seen.called_s(*calls) > 0))
    return float(wrong)


def main(params: Params) -> None:
    """On the people in the folds and on the validation strips, each by one fold's networks."""
    table, folds = read_span_table(SPAN_TABLE), params.value("rhythm.data.folds")
    gains: dict[str, Gains] = defaultdict(lambda: defaultdict(float))
    for fold in range(folds):
        chosen = [case for case in cases(table, fold, with_tests=False) if case.view == ALL_LEADS]
        strips = [case for case in chosen if case.spans[0].fold is None][fold::folds]
        dealt = [case for case in chosen if case.spans[0].fold is not None]
        with standing_in(**stand_ins("full", fold)):
            settings = shipped_settings()
            for case in track([*dealt, *strips], f"fold {fold}"):
                recording, first = case.recording(), case.spans[0]
                undecoded = read_undecoded(recording, threads=1)
                wrong = {
                    rule: errors(observe(case, recording, undecoded.decoded(own)))
                    for rule, own in ({"": settings} | without_each_rule(settings)).items()
                }
                for rule in filter(None, wrong):
                    gains[rule][first.dataset, first.person] += wrong[rule] - wrong[""]
    write_json(Path("metrics/ablation.json"), {rule: _tally(own) for rule, own in gains.items()})


def _tally(gains: Gains) -> dict[str, dict[str, int]]:
    tally = {}
    for group, are_strips in (("long", False), ("strips", True)):
        own = np.array([g for (db, _), g in gains.items() if (db in STRIP_DATABASES) == are_strips])
        tally[group] = {
            "people": len(own),
            "helped": int(np.sum(own >= _NOTABLE)),
            "harmed": int(np.sum(own <= -_NOTABLE)),
            "errors_saved": round(own.sum()),
        }
    return tally


if __name__ == "__main__":
    run(main, needs_device=False)
