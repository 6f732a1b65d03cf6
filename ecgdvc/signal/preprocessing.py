"""What happens to a recording before any model sees it, in training and in use alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.recording import Recording
from ecgdvc.core.settings import Settings

_NOTCH_QUALITY = 30  # about 2 Hz wide


class Preprocessing(Settings):
    """The `preprocess` section of params.yaml."""

    mains_hz: Literal[50, 60] | None


def preprocess(recording: Recording, leads: Sequence[str], settings: Preprocessing) -> Recording:
    """Put those of `leads` that are present first, and notch out hum. Gaps stay NaN."""
    wanted = [name.casefold() for name in leads]
    names = [name.casefold() for name in recording.leads]
    rank = [wanted.index(name) if name in wanted else len(wanted) for name in names]
    order = sorted(range(len(names)), key=rank.__getitem__)
    if settings.mains_hz is None and order == sorted(order):
        return recording
    signal = recording.signal[:, order]
    if settings.mains_hz is not None and settings.mains_hz < recording.fs_hz / 2:
        for lead in signal.T:
            _notch_in_place(lead, settings.mains_hz, recording.fs_hz)
    return replace(recording, source=signal, leads=tuple(recording.leads[i] for i in order))


def _notch_in_place(lead: NDArray[np.float32], mains_hz: float, fs_hz: float) -> None:
    from scipy.signal import filtfilt, iirnotch

    known = np.flatnonzero(np.isfinite(lead))
    if len(known) > 1:
        bridged = np.interp(np.arange(len(lead)), known, lead[known])
        notch = iirnotch(mains_hz, _NOTCH_QUALITY, fs_hz)
        lead[known] = filtfilt(*notch, bridged, padlen=min(len(lead) - 1, int(fs_hz)))[known]
