"""The shapes of a simulated patient's beats.

Each wave is a Gaussian, after McSharry et al. (2003), with a height of its own in each lead.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Waves = NDArray[np.float64]

# A row per wave: centre (s after the QRS), width (s), and height (mV) in each lead.
_SINUS_P = [(-0.165, 0.021, 0.13, 0.05), (-0.135, 0.016, 0.04, -0.05)]
_ECTOPIC_P = [(-0.125, 0.018, -0.09, 0.08)]
_NARROW_QRS = [(-0.024, 0.007, -0.12, 0.16), (0, 0.010, 1.25, -0.3), (0.024, 0.010, -0.28, -0.7)]
_UPRIGHT_T = [(0.21, 0.058, 0.12, 0.07), (0.265, 0.036, 0.2, 0.06)]
_VENTRICULAR = (
    [(-0.035, 0.02, 0.3, -0.15), (0, 0.022, 1.45, -1), (0.04, 0.02, 0.45, -0.5)]
    + [(0.16, 0.06, -0.3, 0.22), (0.27, 0.055, -0.5, 0.35)],
    [(-0.05, 0.015, 0.2, 0.1), (0, 0.024, -1.4, 1.1), (0.045, 0.02, -0.45, 0.4)]
    + [(0.17, 0.06, 0.3, -0.2), (0.27, 0.055, 0.55, -0.35)],
)
_PACED = [(-0.06, 0.003, 1, 0.7), (-0.025, 0.018, 0.45, 0.1), (0.01, 0.03, -1.3, -1)]
_PACED += [(0.07, 0.025, -0.6, -0.55), (0.2, 0.07, 0.25, 0.2), (0.32, 0.06, 0.6, 0.45)]

_T_WAVE = slice(-2, None)  # the last two rows of every shape


class Beat(NamedTuple):
    """One beat: when its QRS peaks, its WFDB symbol and its shape."""

    time_s: float
    symbol: str
    waves: Waves


@dataclass(frozen=True)
class Patient:
    """A sinus RR interval, and the shapes of the beats at that rate."""

    rr_s: float
    waves: dict[str, Waves]  # by beat symbol
    conducted: Waves  # the narrow QRS and its T wave

    @property
    def sinus_p(self) -> Waves:
        """The P wave alone, at its usual distance before a QRS."""
        return self.waves["N"][: len(_SINUS_P)]

    def retrograde_p(self, lag_s: float) -> Waves:
        """The inverted P wave of atria that are reached from below, `lag_s` after the QRS."""
        waves = self.waves["A"][: len(_ECTOPIC_P)].copy()
        waves[:, 0] = lag_s
        return waves

    def narrow_beat(self, rr_s: float) -> Waves:
        """A conducted beat with no P wave, whose QT follows Bazett's formula."""
        waves = self.conducted.copy()
        waves[_T_WAVE, :2] *= np.sqrt(rr_s / self.rr_s)
        return waves

    def wide_beat(self, rr_s: float) -> Waves:
        """A beat of a ventricular rhythm. At speed, its T wave runs into the next QRS."""
        waves = self.waves["V"].copy()
        waves[_T_WAVE] *= min(rr_s / 0.5, 1)  # earlier, narrower and lower
        return waves


def draw_patient(rng: np.random.Generator) -> Patient:
    """A heart with a rate, wave shapes and ventricular focus of its own."""
    rr_s = 60 / rng.uniform(58, 88)
    gain = rng.uniform(0.75, 1.25, 2)

    def own(rows: list, stretch: float) -> Waves:
        waves = np.array(rows, np.float64)
        waves[:, :2] *= stretch
        waves[:, 2:] *= gain * rng.uniform(0.7, 1.3, (len(waves), 2))
        return waves

    sinus_p, ectopic_p = (own(rows, rng.uniform(0.9, 1.15)) for rows in (_SINUS_P, _ECTOPIC_P))
    qrs = own(_NARROW_QRS, rng.uniform(0.85, 1.2))
    conducted = np.vstack([qrs, own(_UPRIGHT_T, np.sqrt(rr_s / 0.85))])  # Bazett's QT
    focus = rng.integers(len(_VENTRICULAR))
    ventricular = own(_VENTRICULAR[focus], rng.uniform(0.9, 1.15))
    # The ventricles fire just as the sinus beat arrives: a short PR and a blend of both shapes.
    fusion = [sinus_p + (0.02, 0, 0, 0), conducted * (1, 1, 0.6, 0.6)]
    fusion.append(ventricular * (0.85, 0.85, 0.4, 0.4))
    waves = {
        "N": np.vstack([sinus_p, conducted]),
        "A": np.vstack([ectopic_p, conducted]),
        "V": ventricular,
        "F": np.vstack(fusion),
        "/": own(_PACED, rng.uniform(0.9, 1.1)),
    }
    return Patient(rr_s, waves, conducted)
