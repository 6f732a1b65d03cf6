"""Notices a wrong sampling rate by the heart rate that it implies."""

import numpy as np
from numpy.typing import NDArray

from ecgdvc.analysis.labelled import LabelledBeats
from ecgdvc.io.recording import Recording

SLOWEST_BPM, FASTEST_BPM = 30, 190  # for a whole recording, not for an episode in it
_EXCERPTS, _EXCERPT_SAMPLES = 5, 1 << 15
_CLEAR_RHYTHM = 0.3  # autocorrelation


def rate_warnings(recording: Recording, beats: LabelledBeats) -> list[str]:
    """A badly wrong rate also misleads the detector, so the signal's own period is asked too."""
    cycles = [_cycle_samples(recording)]
    if len(beats.samples) > 3:
        cycles.append(float(np.median(np.diff(beats.samples))))
    rates_bpm = [60 * recording.fs_hz / cycle for cycle in cycles if cycle]
    if len(rates_bpm) == 2 and _is_multiple(rates_bpm[1] / rates_bpm[0]):
        del rates_bpm[0]  # bigeminy and trigeminy repeat more slowly than the heart beats
    return [
        f"at a sampling rate of {recording.fs_hz:g} Hz the heart rate would be {rate_bpm:.0f} bpm "
        f"throughout, outside the plausible {SLOWEST_BPM} to {FASTEST_BPM}; check the rate (--fs)"
        for rate_bpm in rates_bpm
        if not SLOWEST_BPM <= rate_bpm <= FASTEST_BPM
    ][:1]


def _is_multiple(ratio: float) -> bool:
    return 1.3 < ratio < 4.5


def _cycle_samples(recording: Recording) -> float | None:
    """The heart's period in samples, whatever their rate; None without a clear rhythm."""
    last = max(recording.n_samples - _EXCERPT_SAMPLES, 0)
    starts = np.unique(np.linspace(0, last, _EXCERPTS).astype(np.int64)).tolist()
    cycles = [_period(recording.block(start, start + _EXCERPT_SAMPLES)) for start in starts]
    found = sorted(cycle for cycle in cycles if cycle)
    return found[(len(found) - 1) // 2] if len(found) > len(cycles) / 2 else None


def _period(block: NDArray[np.float32]) -> float | None:
    """The first clear repeat in the energy of the slope, at the finest smoothing that has one."""
    finite = np.where(np.isfinite(block), block, np.nan).astype(np.float64)
    for span in (4, 16, 64):
        if len(block) < 40 * span:
            break
        energy = np.nan_to_num((finite[span:] - finite[:-span]) ** 2)
        energy = (energy / np.maximum(energy.mean(axis=0), 1e-300)).sum(axis=1)
        energy = np.convolve(energy - energy.mean(), np.hanning(6 * span), "same")[:: span // 2]
        echo = np.fft.irfft(np.abs(np.fft.rfft(energy, 2 * len(energy))) ** 2)[: len(energy) // 3]
        if not (echo < 0).any():
            continue
        width = int(np.argmax(echo < 0))
        later = echo[width:] / echo[0]
        lag = int(np.argmax(later >= 0.6 * later.max()))
        lag += int(np.argmax(later[lag : lag + width + 1]))
        # Beats are brief events. Hum and breathing repeat as well, but fill their cycle.
        is_spiky = np.mean(energy**3) > np.mean(energy**2) ** 1.5
        if later[lag] > _CLEAR_RHYTHM and is_spiky:
            return (width + lag) * (span // 2)
    return None
