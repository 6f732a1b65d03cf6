"""Score a rhythm network from samples to spans, as `ecgdvc classify` would run it."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ecgdvc.analysis.beats.labelled import LabelledBeats
from ecgdvc.analysis.beats.labelling import label_beats
from ecgdvc.analysis.rhythm import names
from ecgdvc.core.recording import Recording
from ecgdvc.datasets.rhythms.span_table import Span, read_span_table
from ecgdvc.datasets.tables import prepared
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.scoring.metrics import detection_scores, percent
from ecgdvc.scoring.time_overlap import Spans, as_spans, shared_s, total_s
from ecgdvc.terminal import track
from stages.layout import CURVES, METRICS, SHIPPED, SPAN_TABLE
from stages.metric_files import training_curves, write_json, write_rows
from stages.params import Params
from stages.runner import run
from stages.shipped.recordings import load_recording

label = partial(label_beats, threads=1)

_FILES = ("detector.onnx", "context.onnx", "rhythm.onnx", "decoder.json")
_NOISE_TO_QRS = (0.1, 0.3, 1.0)  # the noise's deviation over the signal's range


def main(params: Params) -> None:
    data = params.value("data.source")
    dataset = params.value("evaluate.dataset")
    with standing_in(**{file.partition(".")[0]: SHIPPED / file for file in _FILES}):
        scores = {
            "strips": _strips(),
            "holter_af": holter_af(lambda recording: called(label(recording), names.AF), dataset),
            "noise": _noise(dataset),
        }
    write_json(METRICS / "rhythm" / "summary.json", {"data": data, **scores})
    write_rows(METRICS / "rhythm" / "curves.csv", training_curves(CURVES / "rhythm"), data)


def records_of(dataset: str, split: str) -> Iterator[tuple[Recording, list[Span]]]:
    """Each record of one split of the span table, with its reference spans."""
    table = read_span_table(SPAN_TABLE).items()
    chosen = [spans for (own, _), spans in table if (own, spans[0].split) == (dataset, split)]
    for spans in track(chosen, f"{dataset} {split}"):
        yield load_recording(dataset, spans[0].record), spans


def called(beats: LabelledBeats, *rhythms: int) -> Spans:
    """Where any of `rhythms` was called, in seconds."""
    return beats.spans_of(*rhythms) / beats.fs_hz


def annotated(spans: list[Span], *labels: str) -> Spans:
    """Where the reference has any of `labels`, in seconds."""
    return as_spans((span.start_s, span.end_s) for span in spans if span.label in labels)


def _strips() -> dict[str, Any]:
    strips, af, dangerous = Counter[str](), Counter[str](), Counter[str]()
    for recording, (reference,) in records_of("cinc2017", "test"):
        beats = label(recording)
        readable_s = recording.duration_s - total_s(called(beats, names.UNREADABLE))
        strips[reference.label] += 1
        af[reference.label] += total_s(called(beats, names.AF)) > readable_s / 2
        dangerous[reference.label] += len(called(beats, *names.DANGEROUS)) > 0
    return {
        "af": detection_scores(af["af"], strips["af"], af.total()),
        "normal_called_af": percent(af["sinus"], strips["sinus"]),
        "normal_with_dangerous": percent(dangerous["sinus"], strips["sinus"]),
        "noisy_with_dangerous": percent(dangerous["too_noisy"], strips["too_noisy"]),
    }


def holter_af(find_af: Callable[[Recording], Spans], dataset: str) -> dict[str, float | None]:
    """The scores, by time, of the spans that `find_af` gives for the test patients."""
    seconds = np.zeros(3)
    for recording, spans in records_of(dataset, "test"):
        true, found = annotated(spans, "af", "flutter"), find_af(recording)
        seconds += shared_s(true, found), total_s(true), total_s(found)
    return detection_scores(*seconds)


def _noise(dataset: str) -> dict[str, Any]:
    """Seconds of dangerous rhythm in noise that no training saw, alone and over sinus rhythm."""
    calm = [
        r for r, spans in records_of(dataset, "validation") if not len(annotated(spans, "vt", "vf"))
    ]
    trials: dict[str, list[Recording]] = {"alone": [], "on_beats": []}
    for noise in prepared.stress_noise():
        trials["alone"].append(noise)
        for recording, size in zip(calm, _NOISE_TO_QRS, strict=False):
            signal = recording.block(0, noise.n_samples)
            low, high = np.percentile(signal, [0.5, 99.5], axis=0)
            added = np.resize(noise.signal, signal.shape) / noise.signal.std() * (high - low) * size
            trials["on_beats"].append(replace(recording, source=signal + added))

    result = {}
    for kind, recordings in trials.items():
        labelled = [label(view) for recording in recordings for view in _lead_choices(recording)]
        result[kind] = {"total_s": round(sum(b.n_samples / b.fs_hz for b in labelled))} | {
            f"{names.RHYTHMS[rhythm]}_s": round(
                sum(total_s(called(b, rhythm)) for b in labelled), 1
            )
            for rhythm in (*names.DANGEROUS, names.AF)
        }
    return result


def _lead_choices(recording: Recording) -> Iterator[Recording]:
    yield recording
    for column, lead in enumerate(recording.leads):
        yield replace(recording, source=recording.signal[:, [column]], leads=(lead,))


if __name__ == "__main__":
    run(main, needs_device=False)
