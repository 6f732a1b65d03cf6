"""Train the beat classifier without one fold of the people, and with that fold's own seed."""

from ecgdvc.datasets.rhythms.span_table import read_span_table
from ecgdvc.models.base import Example
from ecgdvc.models.context.model import Context
from stages.layout import SPAN_TABLE
from stages.params import Params
from stages.runner import run
from studies import protocol
from studies.scorecard.folds import form_named, network_paths


def main(params: Params, form: str, number: str) -> None:
    fold = int(number)
    model = protocol.configured(params, Context, steps=form_named(form).classifier_steps)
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
    model.network.export(network_paths(form, fold)["context"])


if __name__ == "__main__":
    run(main)
