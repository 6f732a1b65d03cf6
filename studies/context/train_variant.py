"""Train `context` again, with another seed or on other patients."""

import sys
from pathlib import Path

from ecgdvc.datasets import annotated
from ecgdvc.datasets.tables import prepared
from ecgdvc.models.base import Example
from ecgdvc.models.context.model import Context, ContextFeatures, ContextTraining
from ecgdvc.models.store import StoredModel, save_model
from ecgdvc.signal.preprocessing import Preprocessing
from ecgdvc.training.run import Run, TrainingSettings
from stages.params import Params
from studies.context.settings import study_params


def main(name: str) -> None:
    params, variant = Params.load(), study_params().value(f"variants.{name}")
    features = params.section("models.context.features", ContextFeatures)
    model = Context(features, params.section("models.context.train", ContextTraining))
    training = params.section("training", TrainingSettings)
    training = training.model_copy(update={"seed": training.seed + variant["seed_offset"]})

    def examples(split: str) -> list[Example]:
        keys = [(d, r) for d in variant["datasets"] for r in prepared.records(d, split)]
        return [
            Example(r.name, model.extract(r.recording, r.beats, features), r.classes)
            for r in (annotated.load_record(*key) for key in keys)
        ]

    run = Run(training, noise=prepared.training_noise())
    model.fit(examples("train"), examples("validation"), run)
    index = prepared.load_index(variant["datasets"][0])
    preprocessing = Preprocessing.parse(index.preprocess, "preprocess")
    stored = StoredModel("context", model, preprocessing, index.leads, index.source == "simulated")
    save_model(Path(f"models/studies/context_{name}"), stored)


if __name__ == "__main__":
    main(sys.argv[1])
