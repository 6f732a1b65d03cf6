"""`ecgdvc score`."""

import argparse
import json
import sys
import warnings
from typing import Any

from ecgdvc.core.labels import CLASS_MAPS
from ecgdvc.terminal import format_table, say, warn

EXAMPLES = """examples:
  ecgdvc score mitdb results                   mitdb/100.atr against results/100.aami, and so on
  ecgdvc score demo results --start 0          a short recording, from its first beat
  ecgdvc score mitdb results --test ec57       with the AF and VF episodes that classify found
  ecgdvc score mitdb results --classes chazal --json"""
_RHYTHM_ROWS = {
    "v_couplet": "V couplets",
    "v_short_run": "V runs of 3 to 5",
    "v_long_run": "V runs of 6 or more",
    "s_couplet": "S couplets",
    "s_short_run": "S runs of 3 to 5",
    "s_long_run": "S runs of 6 or more",
    "af_episode": "AF episodes",
    "af_duration": "AF seconds",
    "vf_episode": "VF episodes",
    "vf_duration": "VF seconds",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add = parser.add_argument
    add("reference_dir", metavar="REFERENCE_DIR", help="true annotations, and their headers")
    add("test_dir", metavar="TEST_DIR", help="the annotations to score")
    add("--reference", default="atr", metavar="EXT", help="the references' extension (atr)")
    add("--test", default="aami", metavar="EXT", help="the scored files' extension (aami)")
    add(
        "--classes",
        choices=sorted(CLASS_MAPS),
        default="bxb",
        help="escape beats are S for bxb (the default) and N for chazal",
    )
    add("--start", type=float, default=300.0, metavar="S", help="seconds left unscored (300)")
    add("--fs", type=float, metavar="HZ", help="the sampling rate, where no file states it")
    add("--json", action="store_true", help="print every count as JSON")


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.scoring.folders import rhythms_lie_in_ec57_files, score

    options = {k: getattr(arguments, k) for k in ("reference", "test", "classes", "start", "fs")}
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        result = score(arguments.reference_dir, arguments.test_dir, **options)
    print(json.dumps(result) if arguments.json else _report(result))
    if rhythms_lie_in_ec57_files(arguments.test_dir, arguments.test):
        hint = "The scored files hold no rhythm marks; --test ec57 scores AF and VF."
        say(hint, sys.stderr if arguments.json else sys.stdout)
    for note in notes:
        warn(str(note.message))
    return 0


def _report(result: dict[str, Any]) -> str:
    ratios = list(result["average"])
    rows = [
        [name, counts["qrs_se"][1], *(_percent(*counts[key]) for key in ratios)]
        for name, counts in [*result["records"].items(), ("Gross", result["gross"])]
    ]
    averages = [None if value is None else f"{value:.2f}" for value in result["average"].values()]
    rows.append(["Average", "", *averages])
    headers = ["Record", "Beats", "QRS Se", "QRS +P", "V Se", "V +P", "S Se", "S +P"]
    matrix = [[name, *counts] for name, counts in result["gross"]["matrix"].items()]
    return "\n\n".join([
        f"EC57 comparison from {result['start_s']:g} s, {result['classes']} classes, in percent",
        format_table([headers, *rows]),
        format_table([["Reference", *(name.lower() for name, *_ in matrix)], *matrix]),
        "Columns are the test's labels. O, o: no beat. X, x: no beat, in an unreadable span.",
        _rhythm_table(result["gross"]),
    ])  # fmt: skip


def _rhythm_table(gross: dict[str, Any]) -> str:
    rows: list[list[object]] = [["Runs and episodes", "Reference", "Test", "Se", "+P"]]
    for key, title in _RHYTHM_ROWS.items():
        se, ppv = gross[f"{key}_se"], gross[f"{key}_ppv"]
        rows.append([title, round(se[1]), round(ppv[1]), _percent(*se), _percent(*ppv)])
    return format_table(rows)


def _percent(hits: float, total: float) -> str | None:
    return f"{100 * hits / total:.2f}" if total else None
