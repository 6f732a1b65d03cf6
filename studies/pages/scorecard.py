"""The tables of docs/scorecard.md, and the one that the README leads with."""

from pathlib import Path
from typing import Any

from studies.pages.markup import read_metrics, table

Figures = dict[str, Any]

_VIEWS = ("all_leads", "lead_i")


def _both_views(key: str) -> str:
    return " ".join(f"ptbxl.{view}.{key}" for view in _VIEWS)


# Each row's title, and the figures in its cell.
_ON_FOLDS = {
    "Arrhythmia time called sinus: pooled, mean over rhythms": (
        "rhythms.arrhythmia_as_sinus rhythms.arrhythmia_as_sinus_mean"
    ),
    "`vfdb`: VF called `vf`, VT called `vt`, asystole called `asystole`": (
        "vfdb.vf vfdb.vt vfdb.asystole"
    ),
    "`cudb`: VF called `vf` or `vt`": "cudb.vf_as_vf_or_vt",
    "VT alarms (n): true ones found, of all": "alarms.vt.true_raised alarms.vt.true",
    "VT alarms (n): false ones raised, of all": "alarms.vt.false_raised alarms.vt.false",
    "VF alarms (n): true ones found, of all": "alarms.vf.true_raised alarms.vf.true",
    "VF alarms (n): false ones raised, of all": "alarms.vf.false_raised alarms.vf.false",
    "Asystole alarms (n): true ones found, of all": (
        "alarms.asystole.true_raised alarms.asystole.true"
    ),
    "Asystole alarms (n): false ones raised, of all": (
        "alarms.asystole.false_raised alarms.asystole.false"
    ),
    "Healthy people (n): episodes of SVT, AF, block, VT, VF or asystole; per 24 h": (
        "healthy.episodes healthy.episodes_per_day"
    ),
    "Healthy people (n): S beats, V beats": "healthy.s_beats healthy.v_beats",
    "Healthy people: time called sinus": "healthy.called_sinus",
    "S beats, F1: mean over patients, pooled": "beats.folds.S.mean_f1 beats.folds.S.f1",
    "V beats, the same": "beats.folds.V.mean_f1 beats.folds.V.f1",
    "`ptbxl`: SVT called `svt` or `af`": _both_views("svt_called_svt_or_af"),
    "`ptbxl`: pre-excitation against `WPW`, F1": _both_views("pre_excitation.f1"),
}
_ON_TESTS = {
    "`ptbxl`: AF or flutter, F1": _both_views("af.f1"),
    "`ptbxl`: sinus rhythm called sinus": _both_views("sinus_called_sinus"),
    "`ptbxl`: paced, F1": _both_views("paced.f1"),
    "`ptbxl`: any V beat against `PVC`, F1": _both_views("v_beat.f1"),
    "`ptbxl`: any S beat against `PAC`, F1": _both_views("s_beat.f1"),
    "`ptbxl`: bundle branch block against `CLBBB` or `CRBBB`, F1": _both_views(
        "bundle_branch_block.f1"
    ),
    "`ptbxl`: first-degree block against `1AVB`, F1": _both_views("first_degree_block.f1"),
    "`ptbxl`, four leads (n): block called block, called sinus, of all": " ".join(
        f"ptbxl.all_leads.block.{key}" for key in ("called_av_block", "called_sinus", "records")
    ),
    "`ptbxl`, lead I (n): block called block, called sinus": " ".join(
        f"ptbxl.lead_i.block.{key}" for key in ("called_av_block", "called_sinus")
    ),
    "`cinc2017`: AF, F1": "cinc2017.af.f1",
    "`cinc2017`: the verdict's F1 for sinus, AF, other and inconclusive": " ".join(
        f"cinc2017.verdict.{name}.f1" for name in ("sinus", "af", "other", "inconclusive")
    ),
    "`cinc2017`: normal strips called sinus": "cinc2017.normal_called_sinus",
    "`cinc2017`: normal strips with block, VT, VF or asystole": "cinc2017.normal_with_grave",
    "`cinc2017`: normal strips with a V beat, an S beat": (
        "cinc2017.normal_with_v cinc2017.normal_with_s"
    ),
    "`cinc2017`: noisy strips with block, VT, VF or asystole": "cinc2017.noisy_with_grave",
    "`cinc2017`: their time called unreadable": "cinc2017.noisy_unreadable",
    "DS2: block found; false block in the other records (s)": "ds2.block_found ds2.false_block_s",
    "DS2: P waves, Se and +P": "ds2.p_waves.se ds2.p_waves.ppv",
}
_README = {
    "**Finds.** AF, F1: resting ECGs, hand-held strips": "ptbxl.all_leads.af.f1 cinc2017.af.f1",
    "S and V beats, F1 as a mean over patients": "beats.folds.S.mean_f1 beats.folds.V.mean_f1",
    "VF called VF, and VT called VT, by time": "rhythms.by_name.vf.se rhythms.by_name.vt.se",
    "**Misses.** Arrhythmia time called sinus: pooled, mean over rhythms": (
        "rhythms.arrhythmia_as_sinus rhythms.arrhythmia_as_sinus_mean"
    ),
    "Heart block in resting ECGs (n): called block, called sinus, of all": " ".join(
        f"ptbxl.all_leads.block.{key}" for key in ("called_av_block", "called_sinus", "records")
    ),
    "True VT alarms in intensive care (n): found, of all": "alarms.vt.true_raised alarms.vt.true",
    "**False alarms.** Episodes in healthy people, per 24 h (n)": "healthy.episodes_per_day",
    "Hand-held strips given block, VT, VF or asystole: normal ones, noisy ones": (
        "cinc2017.normal_with_grave cinc2017.noisy_with_grave"
    ),
}
_GROUPS = {"folds": "`mitdb` DS1 and `svdb`", "ds2": "DS2", "paced": "Paced records"}


def blocks(root: Path) -> dict[str, str]:
    card = read_metrics(root, "scorecard")
    held_out, both = card["held_out"], (card["held_out"], card["shipped"])
    return {
        "scorecard-headline": table(
            ["Percent, or a count (n)", "Held out"], _rows(_README, held_out)
        ),
        "scorecard-folds": table(
            ["Percent, or a count (n)", "Held out", "Shipped, which trained on them"],
            _rows(_ON_FOLDS, *both),
        ),
        "scorecard-tests": table(
            ["Percent, or a count (n)", "Mean of the folds' networks", "Shipped"],
            _rows(_ON_TESTS, *both),
        ),
        "scorecard-beats": _beats(held_out["beats"]),
        "scorecard-worst": _worst(held_out["beats"]["folds"]),
        "scorecard-rhythms": _rhythms(held_out["rhythms"]["by_name"]),
        "scorecard-confusion": _confusion(held_out["rhythms"]["seconds"]),
        "ablation": _ablation(read_metrics(root, "ablation")),
    }


def headline_rows(figures: Figures) -> list[list[str]]:
    """The rows of the two main tables, for one set of figures."""
    return _rows(_ON_FOLDS | _ON_TESTS, figures)


def _rows(titles: dict[str, str], *columns: Figures) -> list[list[str]]:
    return [
        [title, *(" / ".join(_figure(column, key) for key in keys.split()) for column in columns)]
        for title, keys in titles.items()
    ]


def _figure(figures: Figures, key: str) -> str:
    value: Any = figures
    for part in key.split("."):
        value = (value or {}).get(part)
    return "–" if value is None else f"{value:,.1f}" if isinstance(value, float) else f"{value:,}"


def _beats(groups: Figures) -> str:
    rows = [
        [_GROUPS[group], name, *(own[key] for key in ("se", "ppv", "f1", "mean_f1", "patients"))]
        for group, classes in groups.items()
        for name, own in classes.items()
    ]
    return table(["Patients", "Class", "Se", "+P", "F1", "Mean F1", "Patients in it"], rows)


def _worst(classes: Figures) -> str:
    def patient(row: Figures) -> str:
        return "{record}: {beats:,}, {missed:,}, {false:,}".format(**row)

    ranks = zip(*(map(patient, own["worst"]) for own in classes.values()), strict=True)
    return table(list(classes), map(list, ranks))


def _rhythms(by_name: Figures) -> str:
    keys = ("se", "ppv", "f1", "mean_se", "patients")
    rows = [[f"`{name}`", *(own[key] for key in keys)] for name, own in by_name.items()]
    return table(["Rhythm", "Se", "+P", "F1", "Mean Se", "Records in it"], rows)


def _confusion(seconds: Figures) -> str:
    calls = next(iter(seconds.values()))
    rows = [[f"`{label}`", *map(round, row.values())] for label, row in seconds.items()]
    return table(["Reference", *(f"`{call}`" for call in calls)], rows)


def _ablation(rules: Figures) -> str:
    keys, groups = ("helped", "harmed", "errors_saved"), next(iter(rules.values()))
    rows = [
        [f"`{rule}`", *(own[group][key] for group in groups for key in keys)]
        for rule, own in rules.items()
    ]
    titles = (
        f"Of {groups['long']['people']} people",
        f"Of {groups['strips']['people']:,} in strips",
    )
    header = [cell for title in titles for cell in (f"{title}: helped", "Harmed", "Errors saved")]
    return table(["Setting", *header], rows)
