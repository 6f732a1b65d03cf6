"""Train the beat classifier or the rhythm network without one fold of the people."""

from pathlib import Path

from pydantic import PositiveInt

from ecgdvc.core.settings import Settings
from ecgdvc.datasets.rhythms.span_table import read_span_table
from ecgdvc.models.base import Example
from ecgdvc.models.context.model import Context
from stages.layout import SHIPPED, SPAN_TABLE
from stages.params import Params
from stages.runner import run
from stages.shipped import rhythm
from stages.shipped.rhythm_settings import RhythmTraining
from studies import protocol


class Form(Settings):
    """How long the networks train, in the scorecard's `full` or `short` form."""

    classifier_steps: PositiveInt
    rhythm_steps: PositiveInt | None


def network_paths(form: str, fold: int) -> dict[str, Path]:
    """By the name of the shipped network that each stands in for."""
    return {name: Path(f"models/scorecard/{form}/{name}{fold}.onnx") for name in TRAINERS}


def stand_ins(form: str, fold: int) -> dict[str, Path]:
    """Everything that `classify` runs with in that fold."""
    shared = {"detector": SHIPPED / "detector.onnx", "decoder": SHIPPED / "decoder.json"}
    return shared | network_paths(form, fold)


def _train_classifier(params: Params, form: Form, fold: int, path: Path) -> None:
    model = protocol.configured(params, Context, steps=form.classifier_steps)
    unseen = {key for key, spans in read_span_table(SPAN_TABLE).items() if spans[0].fold == fold}

    def examples(split: str) -> list[Example]:
        records = [
            record
            for dataset in params.value("models.context.datasets")
            for record in protocol.real_records(dataset, split)
            if (dataset, record.name) not in unseen
        ]
        return protocol.examples_of(model, records)

    model.fit(examples("train"), examples("validation"), protocol.augmented_run(params, fold))
    model.network.export(path)


def _train_rhythm(params: Params, form: Form, fold: int, path: Path) -> None:
    settings = params.section("rhythm.train", RhythmTraining)
    settings = settings.model_copy(update={"steps": form.rhythm_steps or settings.steps})
    rhythm.train(settings, protocol.study_run(params, fold), path, fold)


TRAINERS = {"context": _train_classifier, "rhythm": _train_rhythm}


def main(params: Params, form: str, network: str, fold: str) -> None:
    """Each fold has a seed of its own, so that a mean over folds is one over seeds too."""
    settings = Params.load("studies/scorecard/params.yaml").section(form, Form)
    TRAINERS[network](params, settings, int(fold), network_paths(form, int(fold))[network])


if __name__ == "__main__":
    run(main)
