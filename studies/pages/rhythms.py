"""The figures of docs/rhythm.md."""

from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from studies.pages.markup import read_metrics, table

_AF_ROWS = {
    "`cinc2017`'s test strips, F1": ("strips", "af", "f1"),
    "DS2 by time, Se": ("holter_af", "se"),
    "DS2 by time, +P": ("holter_af", "ppv"),
}
_EC57_ROWS = {
    "qrs": "QRS",
    "veb": "V beats",
    "sveb": "S beats",
    **{
        f"{letter}_{form}": f"{letter.upper()} {name}"
        for letter in "vs"
        for form, name in (
            ("couplet", "couplets"),
            ("short_run", "runs of 3 to 5"),
            ("long_run", "runs of 6 or more"),
        )
    },
    **{
        f"{kind}_{unit}": f"{kind.upper()} {name}"
        for kind in ("af", "vf")
        for unit, name in (("episode", "episodes"), ("duration", "seconds"))
    },
}


def blocks(root: Path) -> dict[str, str]:
    result, shipped = read_metrics(root, "rhythms"), read_metrics(root, "rhythm/summary")
    rows = [
        [title, *(reduce(getitem, keys, each) for each in (shipped, result["openecg"]))]
        for title, keys in _AF_ROWS.items()
    ]
    return {
        "rhythm-peer": table(["AF or flutter, %", "ecgdvc", "openecg 0.11"], rows),
        "rhythm-noise": _noise(shipped["noise"]),
        "rhythm-ec57": _ec57(result["ec57"]),
    }


def _noise(noise: dict[str, Any]) -> str:
    keys = ("vf_s", "vt_s", "asystole_s", "af_s")
    rows = [
        [title, noise[kind]["total_s"], *(round(noise[kind][key]) for key in keys)]
        for kind, title in (("alone", "Noise alone"), ("on_beats", "Noise over sinus rhythm"))
    ]
    return table(["Seconds", "In all", *(f"`{key[:-2]}`" for key in keys)], rows)


def _ec57(counts: dict[str, Any]) -> str:
    def ratio(hits: float, total: float) -> str | None:
        return f"{100 * hits / total:.1f} ({hits:,.0f} of {total:,.0f})" if total else None

    rows = [
        [title, ratio(*counts[f"{key}_se"]), ratio(*counts[f"{key}_ppv"])]
        for key, title in _EC57_ROWS.items()
    ]
    return table(["Gross", "Se (%)", "+P (%)"], rows)
