"""The scorecard's figures, from the observations of one set of networks. Shares are in percent."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ecgdvc.analysis.rhythm.names import RHYTHMS
from ecgdvc.core.labels import CLASSES
from ecgdvc.datasets.rhythms import ptbxl
from ecgdvc.scoring.metrics import detection_scores, percent, scores
from studies.scorecard.cases import ALL_LEADS, LEAD_I, STRIP_DATABASES
from studies.scorecard.observations import Observation

Observations = Sequence[Observation]
Test = Callable[[Observation], Any]

# Each reference label that names a rhythm, and what it should be called.
RIGHT_CALLS = {
    "vf": "vf",
    "asystole": "asystole",
    "vt": "vt",
    "av_block": "av_block",
    "af": "af",
    "flutter": "af",
    "svt": "svt",
    "idioventricular": "idioventricular",
    "junctional": "junctional",
    "paced": "paced",
    "ectopic": "sinus",
    "sinus": "sinus",
}
_ARRHYTHMIAS = [label for label, call in RIGHT_CALLS.items() if call not in ("paced", "sinus")]
_ALARMING = ("vf", "asystole", "vt", "av_block", "af", "svt")
_GRAVE = ("vf", "asystole", "vt", "av_block")
ALARMS = {
    "vt": ("Ventricular_Tachycardia", ("vt", "vf")),
    "vf": ("Ventricular_Flutter_Fib", ("vf",)),
    "asystole": ("Asystole", ("asystole",)),
}
_CATEGORIES = {"sinus": "sinus", "af": "af", "not_af": "other", "too_noisy": "inconclusive"}
FEWEST_BEATS = 10  # of a class, for a patient to enter its mean
_WORST = 5
_DAY_S = 86_400


def figures(observations: Observations, strip_split: str) -> dict[str, Any]:
    """Every figure. `strip_split` is the split that the strips are scored on."""
    by_dataset = defaultdict(list)
    for each in observations:
        by_dataset[each.dataset].append(each)
    long = [o for o in observations if o.dataset not in (*STRIP_DATABASES, "cinc2015")]
    annotated = [o for o in long if o.matrix and o.dataset != "paced"]
    ds2 = [o for o in annotated if o.split == "test"]
    resting = {v: [o for o in by_dataset["ptbxl"] if o.view == v] for v in (ALL_LEADS, LEAD_I)}
    return {
        "beats": {
            "folds": _beats([o for o in annotated if o.split != "test"], "NSVF"),
            "ds2": _beats(ds2, "NSVF"),
            "paced": _beats(by_dataset["paced"], "NVQ"),
        },
        "rhythms": _rhythms(long),
        "healthy": _healthy(by_dataset["nsrdb"]),
        "alarms": {name: _alarms(by_dataset["cinc2015"], *how) for name, how in ALARMS.items()},
        "vfdb": {name: _share(by_dataset["vfdb"], name, name) for name in ("vf", "vt", "asystole")},
        "cudb": {"vf_as_vf_or_vt": _share(by_dataset["cudb"], "vf", "vf", "vt")},
        "ds2": _ds2(ds2),
        "cinc2017": _hand_held(by_dataset["cinc2017"]),
        "ptbxl": {view: _resting(own, strip_split) for view, own in resting.items()},
    }


def _beats(patients: Observations, classes: str) -> dict[str, Any] | None:
    if not patients:
        return None
    matrices = np.array([each.matrix for each in patients])
    pooled, result = scores(matrices.sum(axis=0), CLASSES), {}
    for name in classes:
        index = CLASSES.index(name)
        hits = matrices[:, index, index]
        true, called = matrices[:, index].sum(axis=1), matrices[:, :, index].sum(axis=1)
        f1s = (200 * hits / np.maximum(true + called, 1))[true >= FEWEST_BEATS]
        counts = np.column_stack([true, true - hits, called - hits])
        result[name] = pooled[name] | {
            "patients": len(f1s),
            "mean_f1": round(float(f1s.mean()), 2) if len(f1s) else None,
            "worst": [
                {"record": patients[row].record}
                | dict(zip(("beats", "missed", "false"), counts[row].tolist(), strict=True))
                for row in np.argsort(-counts[:, 1:].sum(axis=1), kind="stable")[:_WORST]
            ],
        }
    return result


def _confusion(recordings: Observations) -> dict[str, Counter[str]]:
    seconds: dict[str, Counter[str]] = defaultdict(Counter)
    for each in recordings:
        for label, row in each.seconds.items():
            seconds[label].update(row)
    return seconds


def _share(recordings: Observations, label: str, *calls: str) -> float | None:
    row = _confusion(recordings)[label]
    return percent(sum(row[call] for call in calls), row.total())


def _rhythms(recordings: Observations) -> dict[str, Any]:
    seconds, by_name = _confusion(recordings), {}
    for call in dict.fromkeys(RIGHT_CALLS.values()):
        labels = [label for label, right in RIGHT_CALLS.items() if right == call]
        rows = (_confusion([each]) for each in recordings)
        pairs = [(sum(r[x][call] for x in labels), sum(r[x].total() for x in labels)) for r in rows]
        hits, true = np.array([pair for pair in pairs if pair[1]]).reshape(-1, 2).T
        calls = sum(seconds[label][call] for label in RIGHT_CALLS)
        by_name[call] = detection_scores(hits.sum(), true.sum(), calls) | {
            "patients": len(true),
            "mean_se": percent((hits / true).sum(), len(true)),
        }
    as_sinus = [_share(recordings, label, "sinus") for label in _ARRHYTHMIAS]
    present = [share for share in as_sinus if share is not None]
    return {
        "by_name": by_name,
        "arrhythmia_as_sinus": percent(
            sum(seconds[label]["sinus"] for label in _ARRHYTHMIAS),
            sum(seconds[label].total() for label in _ARRHYTHMIAS),
        ),
        "arrhythmia_as_sinus_mean": percent(sum(present), 100 * len(present)),
        "seconds": {
            label: {call: round(row[call]) for call in RHYTHMS}
            for label, row in sorted(seconds.items())
            if row
        },
    }


def _healthy(people: Observations) -> dict[str, Any]:
    episodes = {name: sum(each.episodes.get(name, 0) for each in people) for name in _ALARMING}
    total_s = sum(each.duration_s for each in people)
    return {
        "episodes": sum(episodes.values()),
        "episodes_per_day": round(sum(episodes.values()) * _DAY_S / max(total_s, 1), 2),
        "by_rhythm": episodes,
        "called_sinus": _share(people, "sinus", "sinus"),
        **{f"{x.lower()}_beats": sum(each.beats.get(x, 0) for each in people) for x in "SV"},
    }


def _alarms(alarms: Observations, alarm: str, calls: tuple[str, ...]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for verdict in ("true", "false"):
        own = [each for each in alarms if each.note == f"{alarm} {verdict}"]
        counts |= {verdict: len(own), f"{verdict}_raised": sum(o.called_s(*calls) > 0 for o in own)}
    return counts


def _ds2(patients: Observations) -> dict[str, Any]:
    without_block = [each for each in patients if "av_block" not in each.seconds]
    p_waves = [each.p_waves for each in patients if each.p_waves]
    return {
        "block_found": _share(patients, "av_block", "av_block"),
        "false_block_s": round(sum(o.called_s("av_block") for o in without_block))
        if patients
        else None,
        "p_waves": detection_scores(*np.reshape(p_waves, (-1, 3)).sum(axis=0)),
    }


def _agreement(strips: Observations, is_true: Test, is_called: Test) -> dict[str, float | None]:
    pairs = np.array([(bool(is_true(o)), bool(is_called(o))) for o in strips], bool).reshape(-1, 2)
    return detection_scores(pairs.all(axis=1).sum(), *pairs.sum(axis=0))


def _percent_of(tests: Iterable[Any]) -> float | None:
    results = list(map(bool, tests))
    return percent(sum(results), len(results))


def _hand_held(strips: Observations) -> dict[str, Any]:
    normal = [each for each in strips if each.label == "sinus"]
    noisy = [each for each in strips if each.label == "too_noisy"]
    return {
        "af": _agreement(strips, lambda o: o.label == "af", lambda o: o.dominant == "af"),
        "normal_called_sinus": _percent_of(each.dominant == "sinus" for each in normal),
        "normal_with_grave": _percent_of(each.called_s(*_GRAVE) for each in normal),
        "normal_with_v": _percent_of(each.beats.get("V") for each in normal),
        "normal_with_s": _percent_of(each.beats.get("S") for each in normal),
        "noisy_with_grave": _percent_of(each.called_s(*_GRAVE) for each in noisy),
        "noisy_unreadable": _share(noisy, "too_noisy", "unreadable"),
        "verdict": {category: _verdict(strips, category) for category in _CATEGORIES.values()},
    }


def _verdict(strips: Observations, category: str) -> dict[str, float | None]:
    return _agreement(
        strips, lambda o: _CATEGORIES[o.label] == category, lambda o: o.verdict == category
    )


def _resting(ecgs: Observations, split: str) -> dict[str, Any]:
    tested = [each for each in ecgs if each.split == split]
    block = [each for each in ecgs if each.states(ptbxl.BLOCK)]

    def against(statements: set[str], is_called: Test) -> dict[str, float | None]:
        return _agreement(tested, lambda each: each.states(statements), is_called)

    return {
        "af": against(ptbxl.AF, lambda each: each.dominant == "af"),
        "sinus_called_sinus": _percent_of(
            each.dominant == "sinus" for each in tested if each.label == "sinus"
        ),
        "paced": against({"PACE"}, lambda each: each.dominant == "paced"),
        "v_beat": against({"PVC"}, lambda each: each.beats.get("V")),
        "s_beat": against({"PAC"}, lambda each: each.beats.get("S")),
        "bundle_branch_block": against(
            {"CLBBB", "CRBBB"}, lambda each: "bundle_branch_block" in each.conduction
        ),
        "first_degree_block": against(
            {"1AVB"}, lambda each: "first_degree_block" in each.conduction
        ),
        "pre_excitation": _pre_excitation(ecgs, split),
        "block": {
            "records": len(block),
            **{
                f"called_{name}": sum(each.dominant == name for each in block) if block else None
                for name in ("av_block", "sinus")
            },
        },
        "svt_called_svt_or_af": _percent_of(
            each.dominant in ("svt", "af") for each in ecgs if each.states(ptbxl.SVT)
        ),
    }


def _pre_excitation(ecgs: Observations, split: str) -> dict[str, float | None]:
    """Se goes by every record with it, and false calls by the test fold, scaled to the whole."""
    hits = ["pre_excitation" in each.conduction for each in ecgs if each.states({"WPW"})]
    others = [each for each in ecgs if each.split == split and not each.states({"WPW"})]
    false = ptbxl.FOLDS * sum("pre_excitation" in each.conduction for each in others)
    return detection_scores(sum(hits), len(hits), sum(hits) + false)
