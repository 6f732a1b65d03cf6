"""Train the rhythm network on every training patient."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.arrays import read_arrays
from ecgdvc.datasets.excerpts.excerpt import Excerpt
from ecgdvc.datasets.rhythms.span_table import Span, read_span_table
from ecgdvc.datasets.tables import prepared
from ecgdvc.networks.rhythm.training.batches import Corpus, rhythm_batches
from ecgdvc.networks.rhythm.training.generated import TimeLine
from ecgdvc.networks.rhythm.training.network import RhythmNet
from ecgdvc.networks.rhythm.training.quantisation import quantise
from ecgdvc.networks.rhythm.training.targets import CODES, Stretch
from ecgdvc.networks.validation import validation_loss
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.signal.conditioning import condition, to_conditioned
from ecgdvc.signal.resample import FRAME, FRAME_S
from ecgdvc.training.device import is_main_process
from ecgdvc.training.run import Run, TrainingSettings
from ecgdvc.training.stepwise import fit_stepwise
from ecgdvc.training.trainer import seed_run
from stages.layout import CURVES, RHYTHM_DATA, SHIPPED, SPAN_TABLE
from stages.params import Params
from stages.runner import run
from stages.shipped.rhythm_settings import RhythmTraining

_VALIDATION_BATCHES, _CALIBRATION_BATCHES = 20, 10
_UNUSED = ("ptbxl", "nsrdb", "cudb", "cinc2015")
_TAUGHT_AS = {
    "flutter": "af",
    "av_block": "sinus",
    "junctional": "other",
    "idioventricular": "other",
}
_NOT_SINUS = ("af", "paced", "other")


def main(params: Params) -> None:
    training = Run(params.section("training", TrainingSettings), CURVES / "rhythm")
    with standing_in(detector=SHIPPED / "detector.onnx"):
        train(params.section("rhythm.train", RhythmTraining), training, SHIPPED / "rhythm.onnx")


def train(
    settings: RhythmTraining, training: Run, path: Path, held_out_fold: int | None = None
) -> None:
    """Fit on the training patients, less one fold of them, and write ONNX to `path`."""
    seed_run(training)
    load = _corpus_loader()
    corpus = load(lambda span: span.trains(held_out_fold))
    unseen = load(lambda span: span.split == "validation")
    batches = rhythm_batches(unseen, settings, np.random.default_rng(0))
    network = RhythmNet(settings.units)
    validate = validation_loss(network, list(islice(batches, _VALIDATION_BATCHES)))
    fit_stepwise(network, partial(rhythm_batches, corpus, settings), validate, settings, training)
    if not is_main_process():
        return
    network.export(path)
    if settings.quantise:
        batches = rhythm_batches(corpus, settings, np.random.default_rng(0))
        quantise(path, islice(batches, _CALIBRATION_BATCHES))


def _corpus_loader() -> Callable[[Callable[[Span], bool]], Corpus]:
    """Reads the files once. The result gives the corpus of the splits that its argument accepts."""
    table = read_span_table(SPAN_TABLE)
    signals = read_arrays(RHYTHM_DATA / "signals.safetensors")[0]
    lines = read_arrays(RHYTHM_DATA / "time_lines.safetensors")[0]
    noise = [condition(record.source, record.fs_hz).signal for record in prepared.training_noise()]

    def load(is_wanted: Callable[[Span], bool]) -> Corpus:
        holters, strips, patients, time_lines = [], [], [], []
        for (dataset, name), spans in table.items():
            if dataset in _UNUSED or not is_wanted(spans[0]):
                continue
            if dataset == "ltafdb":
                time_lines.append(
                    _time_line(lines[f"{name}/times_s"], lines[f"{name}/classes"], spans)
                )
                continue
            signal = signals[f"{dataset}/{name}"]
            labels = _labels_at((np.arange(signal.shape[1] // FRAME) + 0.5) * FRAME_S, spans)
            if dataset == "cinc2017":
                strips.append(Stretch(signal, labels))
                continue
            holters.append(Stretch(signal[[0, min(1, len(signal) - 1)]], labels))
            if dataset != "vfdb" and _is_sinus(labels):
                patients.append(_patient(dataset, name, signal))
        return Corpus(holters, strips, patients, time_lines, noise)

    return load


def _labels_at(times_s: NDArray[np.float64], spans: list[Span]) -> NDArray[np.uint8]:
    codes = np.array(
        [CODES["unknown"], *(CODES[_TAUGHT_AS.get(span.label, span.label)] for span in spans)],
        np.uint8,
    )
    return codes[np.searchsorted([span.start_s for span in spans], times_s, "right")]


def _time_line(
    times_s: NDArray[np.float64], classes: NDArray[np.int8], spans: list[Span]
) -> TimeLine:
    return TimeLine(
        np.diff(times_s).astype(np.float32), classes[1:], _labels_at(times_s[1:], spans)
    )


def _is_sinus(labels: NDArray[np.uint8]) -> bool:
    """Whether a record's N beats can be trusted to follow a P wave."""
    doubtful = np.isin(labels, [CODES[label] for label in _NOT_SINUS]).mean()
    return doubtful < 0.05 and (labels == CODES["organised"]).mean() < 0.4


def _patient(dataset: str, name: str, signal: NDArray[np.float16]) -> Excerpt:
    fs_hz = prepared.load_recording(dataset, name).fs_hz
    positions = to_conditioned(prepared.load_beats(dataset, name), fs_hz)
    return Excerpt(signal.astype(np.float32), positions, prepared.load_classes(dataset, name))


if __name__ == "__main__":
    run(main)
