"""The live stream's scores."""

from pathlib import Path

from studies.pages.markup import read_metrics, table

_COLUMNS = {
    f"{key}_{ratio}": f"{name} {heading}"
    for key, name in (("qrs", "QRS"), ("veb", "V"), ("sveb", "S"))
    for ratio, heading in (("se", "Se"), ("ppv", "+P"))
}


def blocks(root: Path) -> dict[str, str]:
    result = read_metrics(root, "live")
    record, lowest = min(result["agreement_by_record"].items(), key=lambda item: item[1])
    sentence = (
        f"The stream and `classify` agree on {result['agreement_percent']:.2f}% of "
        f"{result['beats']:,} beats, and least on record {record} ({lowest:.1f}%). "
        f"The longest delay was {result['worst_delay_s']:.2f} s."
    )
    scores = table(
        ["EC57, gross (%)", *_COLUMNS.values()],
        (
            [f"`{name}`", *(row[key] and f"{row[key]:.2f}" for key in _COLUMNS)]
            for name, row in result["ec57"].items()
        ),
    )
    return {"live-scores": f"{sentence}\n\n{scores}"}
