"""When a heart's atria and ventricles fire. The sinus node keeps its own clock throughout."""

import math
from enum import IntEnum

from numpy.random import Generator

from ecgdvc.core.labels import N
from ecgdvc.datasets.composition.augmentation.draws import log_uniform


class P(IntEnum):
    """Where a P wave comes from."""

    SINUS, ECTOPIC, RETROGRADE = range(3)


class Qrs(IntEnum):
    """The shapes that one heart's complexes take."""

    USUAL, ABERRANT, VENTRICULAR, OTHER_FOCUS, FUSION, PACED = range(6)


class Heart:
    """Events so far, in seconds. A P wave's time is its peak's, and a QRS's is its onset's."""

    def __init__(self, rng: Generator) -> None:
        self.rng = rng
        self.p_waves: list[tuple[float, P, bool]] = []  # and whether it is conducted
        self.beats: list[tuple[float, Qrs, int]] = []  # and its class
        self.rhythms: list[tuple[float, int]] = []  # each set of classes holds until the next
        self.atrial_waves: list[tuple[float, float, float]] = []  # start, end and rate in Hz
        self.ventricular_waves: list[tuple[float, float]] = []  # of fibrillation
        self.now_s = -rng.uniform(0.8, 2)  # the last QRS
        self.pp_s = 60 / rng.uniform(52, 105)
        is_prolonged = rng.random() < 0.2
        self.delay_s = rng.uniform(0.16, 0.36) if is_prolonged else rng.uniform(0.075, 0.15)
        self.is_pre_excited = False
        self._breath_hz, self._swing = rng.uniform(0.15, 0.4), log_uniform(rng, 0.003, 0.06)
        self._last_p_s = self.now_s - self.delay_s

    def begin(self, rhythms: int) -> None:
        """From the end of the last beat's QRS, the rhythm is one of `rhythms`."""
        self.rhythms.append((self.now_s + 0.25, rhythms))

    def next_p_s(self) -> float:
        """When the sinus node will fire next."""
        breath = math.sin(2 * math.pi * self._breath_hz * self._last_p_s)
        return self._last_p_s + self.pp_s * (1 + self._swing * breath)

    def fire_atria(self, time_s: float, origin: P = P.SINUS, conducted: bool = False) -> None:
        """Any P wave resets the sinus node."""
        self.p_waves.append((time_s, origin, conducted))
        self._last_p_s = time_s + self.rng.normal(0, 0.006)

    def fire_ventricles(self, time_s: float, shape: Qrs = Qrs.USUAL, beat_class: int = N) -> None:
        """The beat comes later if the ventricles are not ready."""
        self.now_s = max(time_s, self.now_s + 0.22)
        self.beats.append((self.now_s, shape, beat_class))

    def conduct(self, delay_s: float | None = None) -> None:
        """The next sinus P wave, and its QRS."""
        delay_s = delay_s or self.delay_s
        time_s = max(self.next_p_s(), self.now_s + 0.33 - delay_s)
        self.fire_atria(time_s, conducted=True)
        self.fire_ventricles(time_s + delay_s)

    def dissociate(self, until_s: float) -> None:
        """Sinus P waves march on, and none reaches the ventricles."""
        while (time_s := self.next_p_s()) < until_s:
            self.fire_atria(time_s)

    def reset(self, after_s: float = 0.0) -> None:
        """The sinus node starts a new cycle, that long after the last QRS."""
        self._last_p_s = self.now_s - self.delay_s + after_s
