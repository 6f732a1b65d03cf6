"""The leaderboard's two rows for `context`."""

from ecgdvc.models.store import load_model
from stages.params import Params
from stages.runner import run
from studies.entry import write_row


def main(params: Params) -> None:
    write_row(params, "context_ds1", load_model("models/studies/context_ds1"))
    write_row(params, "context", load_model("models/context"), "DS1, paced, svdb")


if __name__ == "__main__":
    run(main, needs_device=False)
