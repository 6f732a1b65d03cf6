"""Dissected resting ECGs: stretches as they were recorded, and parts to compose others from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ecgdvc.core.labels import N, Q, V
from ecgdvc.datasets.composition.clocks.dissection import BEFORE, LAGS, WIDTH, Dissection
from ecgdvc.datasets.composition.stretches.stretch import Stretch
from ecgdvc.datasets.rhythms import ptbxl
from ecgdvc.signal.resample import samples_in
from ecgdvc.signal.windows import cut_windows

Waves = NDArray[np.float32]  # (leads, WIDTH), over `LAGS`

BUNDLE_BRANCH_BLOCK = {"CLBBB", "CRBBB"}
_ODD_PR = {"1AVB", "LPR", "WPW"}
_FIGURES = ("qrs_onset", "qrs_width", "p_peak", "rr")
_SHORTEST_HOST_RR = samples_in(680)  # leaves room for the whole of the P wave and the T wave


@dataclass(frozen=True, eq=False)
class RestingEcg:
    signal: NDArray[np.float16]
    statements: frozenset[str]
    rhythms: int  # the set of classes that they allow
    parts: Dissection

    def stretch(self) -> Stretch:
        """As it was recorded."""
        parts, stated = self.parts, self.statements
        stretch = Stretch.of(self.signal.astype(np.float32), self.rhythms)
        stretch.beats, stretch.classes = parts.beats, parts.classes.copy()
        if "PACE" not in stated:
            is_long = np.nan if stated & _ODD_PR == {"LPR"} else "1AVB" in stated
            stretch.conduction.T[:] = is_long, bool(stated & BUNDLE_BRANCH_BLOCK), "WPW" in stated
        if "AFIB" in stated:
            stretch.p_waves = stretch.blocked = np.empty(0)
        elif (
            np.isfinite(parts.p_peak) and (parts.classes[1:-1] == N).all() and not stated & _ODD_PR
        ):
            stretch.p_waves, stretch.blocked = parts.beats + parts.p_peak, np.empty(0)
        stretch.label_runs()
        return stretch

    def without_beats(self) -> NDArray[np.float32]:
        """What is left when the usual beat is taken away: noise, and any fibrillatory waves."""
        beats = self.parts.beats[(self.parts.classes == N) | (self.parts.classes == Q)]
        length = self.signal.shape[1]
        return self.signal - lay(
            self.parts.usual[None], np.zeros(len(beats), np.intp), beats, length
        )

    def ventricular_beat(self, rng: Generator) -> Waves:
        """One V beat, with its neighbours' waves taken away."""
        beat = rng.choice(self.parts.beats[_whole_v_beats(self.parts)])
        waves = cut_windows(self.without_beats(), np.array([beat]), BEFORE, WIDTH)[0]
        edges = [samples_in(ms) for ms in (-125, -85, 380, 480)]
        return waves * np.interp(LAGS, edges, [0, 1, 1, 0]).astype(np.float32)


def lay(
    shapes: NDArray[np.float32],
    chosen: NDArray[np.intp],
    positions: NDArray[np.float64],
    length: int,
    read_at: NDArray[np.float64] | None = None,
    gains: NDArray[np.float64] | float = 1.0,
) -> NDArray[np.float32]:
    """The sum of waves laid at fractional `positions`, as leads of `length` samples.

    Args:
        shapes: Several `Waves`.
        chosen: Which of them goes at each position.
        positions: Where their lag 0 goes.
        length: Of the result.
        read_at: For each position and each of `LAGS`, the lag to read there instead.
        gains: For each position, as a column.
    """
    whole = np.floor(positions).astype(np.intp)[:, None]
    places = (LAGS if read_at is None else read_at) - (positions[:, None] - whole) + BEFORE
    places = places.clip(0, WIDTH - 1.001)
    earlier = places.astype(np.intp)
    share, earlier = places - earlier, earlier + WIDTH * chosen[:, None]
    targets = (whole + LAGS + 1).clip(0, length + 1).ravel()
    leads = []
    for table in shapes.transpose(1, 0, 2).reshape(shapes.shape[1], -1):
        values = (table[earlier] * (1 - share) + table[earlier + 1] * share) * gains
        leads.append(np.bincount(targets, values.ravel(), length + 2)[1:-1])
    return np.array(leads, np.float32)


class Donors:
    """The resting ECGs that can lend each part. A list is empty where none can."""

    def __init__(self, ecgs: Sequence[RestingEcg], hand_held: Sequence[RestingEcg] = ()) -> None:
        def those(suits: Callable[[Dissection, frozenset[str]], object]) -> list[RestingEcg]:
            return [ecg for ecg in ecgs if suits(ecg.parts, ecg.statements)]

        self.hosts, self.hand_held_hosts = (
            list(filter(_can_host, own)) for own in (ecgs, hand_held)
        )
        self.wide_hosts = [ecg for ecg in self.hosts if ecg.statements & BUNDLE_BRANCH_BLOCK]
        self.ventricular = those(lambda parts, _: _whole_v_beats(parts).any())
        self.paced = those(
            lambda parts, stated: (
                "PACE" in stated
                and parts.qrs_width > samples_in(130)
                and parts.rr > _SHORTEST_HOST_RR
            )
        )
        self.fibrillating = those(
            lambda parts, stated: (
                stated & ptbxl.AF == {"AFIB"} and _is_steady(parts) and parts.rr > samples_in(600)
            )
        )


def _is_steady(parts: Dissection) -> bool:
    return bool((parts.classes[1:-1] == N).all())


def _can_host(ecg: RestingEcg) -> bool:
    has_both_waves = ecg.parts.rr > _SHORTEST_HOST_RR and np.isfinite(ecg.parts.p_peak)
    return has_both_waves and _is_steady(ecg.parts) and not ecg.statements & {*_ODD_PR, "PACE"}


def _whole_v_beats(parts: Dissection) -> NDArray[np.bool_]:
    """Those between two N beats, whose waves can be taken away."""
    classes = np.pad(parts.classes, 1, constant_values=V)
    return (parts.classes == V) & (classes[:-2] == N) & (classes[2:] == N)


def as_four_leads(signal: NDArray) -> NDArray:
    """A strip's one lead stands for each of a resting ECG's."""
    return np.broadcast_to(signal, (4, signal.shape[1]))


def packed(dissections: Mapping[str, Dissection]) -> dict[str, NDArray]:
    """The arrays that `unpacked` reads. The records' names go beside them, in their order."""
    each = list(dissections.values())
    return {
        "usual": np.array([parts.usual for parts in each], np.float16),
        "figures": np.array([[getattr(parts, name) for name in _FIGURES] for parts in each]),
        "counts": np.array([len(parts.beats) for parts in each]),
        "beats": np.concatenate([parts.beats for parts in each]),
        "classes": np.concatenate([parts.classes for parts in each]),
    }


def unpacked(arrays: Mapping[str, NDArray], names: Sequence[str]) -> dict[str, Dissection]:
    """The dissections that `packed` was given."""
    ends = np.cumsum(arrays["counts"])[:-1]
    beats, classes = (np.split(arrays[name], ends) for name in ("beats", "classes"))
    rows = zip(
        arrays["usual"].astype(np.float32), arrays["figures"].tolist(), beats, classes, strict=True
    )
    return {
        name: Dissection(usual, *figures, *marks)
        for name, (usual, figures, *marks) in zip(names, rows, strict=True)
    }
