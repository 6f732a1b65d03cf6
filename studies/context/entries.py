"""The leaderboard's rows for `context`."""

from ecgdvc.models.store import load_model
from stages.params import Params
from stages.runner import run
from studies.entry import write_row

# Each row's folders under models/, and what they learnt from.
_ROWS = {
    "context_one_lead": (["studies/context_one_lead"], ""),
    "context_ds1": (["studies/context_ds1"], "DS1, two leads, nstdb's noise"),
    "context": (
        ["context", "studies/context_second_seed", "studies/context_third_seed"],
        "DS1, two leads, paced, svdb and three more databases",
    ),
}


def main(params: Params) -> None:
    variants = Params.load("studies/context/params.yaml").value("variants")
    for row, (folders, data) in _ROWS.items():
        seeds = [load_model(f"models/{folder}").model for folder in folders]
        variant = variants.get(folders[0].removeprefix("studies/context_"))
        datasets = (variant or params.value("models.context"))["datasets"]
        write_row(params, row, "context", seeds, data, datasets)


if __name__ == "__main__":
    run(main, needs_device=False)
