"""Take each resting ECG and normal strip apart, so that rhythms can be composed of its waves."""

import numpy as np

from ecgdvc.core.arrays import read_arrays, write_arrays
from ecgdvc.datasets.composition.clocks.dissection import dissect
from ecgdvc.datasets.composition.clocks.resting import as_four_leads, packed
from ecgdvc.datasets.rhythms.span_table import read_span_table
from ecgdvc.networks.detector.detection import detect
from ecgdvc.pretrained.runtime import standing_in
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.resample import FRAME
from ecgdvc.terminal import track
from stages.layout import DISSECTIONS, RHYTHM_DATA, SHIPPED, SPAN_TABLE
from stages.params import Params
from stages.runner import run


def main(_: Params) -> None:
    table, dissections = read_span_table(SPAN_TABLE), {}
    signals = read_arrays(RHYTHM_DATA / "signals.safetensors")[0]
    wanted = [s[0] for (dataset, name), s in table.items() if f"{dataset}/{name}" in signals]
    wanted = [
        s for s in wanted if s.dataset == "ptbxl" or (s.dataset, s.label) == ("cinc2017", "sinus")
    ]
    with standing_in(detector=SHIPPED / "detector.onnx"):
        for span in track(wanted, "dissect"):
            key = f"{span.dataset}/{span.record}"
            signal = signals[key].astype(np.float32)
            none = np.zeros((len(signal), signal.shape[1] // FRAME), bool)
            beats = detect(Conditioned(signal, none, none, 0)).positions
            statements = span.note.split() if span.dataset == "ptbxl" else ["SR"]
            if parts := dissect(as_four_leads(signal), beats, statements):
                dissections[key] = parts
    write_arrays(DISSECTIONS, packed(dissections), records=list(dissections))


if __name__ == "__main__":
    run(main, needs_device=False)
