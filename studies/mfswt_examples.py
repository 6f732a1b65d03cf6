"""An N, an S and a V beat of one training record, with the images that `sda` makes of them."""

import json
from pathlib import Path

import numpy as np

from ecgdvc.core.atomic import write_text
from ecgdvc.core.labels import CLASSES
from ecgdvc.datasets import annotated
from ecgdvc.errors import EcgdvcError
from ecgdvc.models.sda.model import BEFORE, LENGTH, Sda, SdaFeatures, beat_segments
from ecgdvc.signal.segments import PAPER_FS_HZ
from stages.params import Params
from stages.runner import run


def main(params: Params) -> None:
    settings = params.section("models.sda.features", SdaFeatures)
    record = annotated.load_record(
        "mitdb", Params.load("studies/params.yaml").value("mfswt.record")
    )
    beats = {}
    for index, name in enumerate(CLASSES[:3]):
        members = record.beats[record.classes == index]
        if len(members) == 0:
            raise EcgdvcError(f"record {record.name} has no {name} beat; change mfswt.record")
        middle = members[[len(members) // 2]]
        image = Sda.extract(record.recording, middle, settings)["inputs"].reshape(settings.rows, -1)
        beats[name] = {
            "mv": np.round(beat_segments(record.recording, middle)[0].astype(float), 3).tolist(),
            "image": np.round(image.astype(float), 2).tolist(),
        }
    span_ms = [1000 * samples / PAPER_FS_HZ for samples in (-BEFORE, LENGTH - BEFORE)]
    result = {"record": record.name, "span_ms": span_ms, "highest_hz": settings.highest_hz}
    write_text(Path("metrics/mfswt.json"), json.dumps(result | {"beats": beats}) + "\n")


if __name__ == "__main__":
    run(main, needs_device=False)
