"""Makes a recording of a file's ECG channels: one rate, millivolts, within the limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Channel, Contents
from ecgdvc.io.channels.leads import (
    ecg_leads,
    millivolts_per_unit,
    named_leads,
    with_distinct_names,
)

_STEP_VALUES = 1 << 18  # decoded at a time, so that the work stays in the processor's cache
_SAME_RATE = 1e-3  # a relative difference that rounding explains
_TRUSTED_FS_HZ = 99.5


@dataclass(frozen=True)
class _Leads:
    """Channels side by side. A slower one is interpolated to the rate of the fastest."""

    channels: list[Channel]
    slowness: list[float]  # each channel's samples per row
    shape: tuple[int, int]

    def __getitem__(self, rows: slice, /) -> NDArray[np.float32]:
        start, stop, stride = rows.indices(self.shape[0])
        if stride != 1:
            return self[:][rows]
        leads = np.empty((len(self.channels), max(stop - start, 0)), np.float32)
        step = _STEP_VALUES // len(self.channels)
        with np.errstate(over="ignore", invalid="ignore"):
            for at in range(start, stop, step):
                end = min(at + step, stop)
                for lead, channel, ratio in zip(leads, self.channels, self.slowness, strict=True):
                    scale = millivolts_per_unit(channel.units) or 1.0
                    samples = _at_rate(channel, ratio, at, end)
                    np.multiply(samples, scale, out=lead[at - start : end - start])
        return leads.T


def _at_rate(channel: Channel, ratio: float, start: int, stop: int) -> NDArray[np.floating]:
    if ratio == 1:
        return channel.read(start, stop)
    places = np.arange(start, stop) * ratio
    first = min(int(places[0]), channel.n_samples - 1)
    end = min(int(places[-1]) + 2, channel.n_samples)
    return np.interp(places, np.arange(first, end), channel.read(first, end))


def assemble(
    contents: Contents, name: str, fs_hz: float | None = None, leads: Sequence[str] | None = None
) -> Recording:
    """The ECG in `contents`, or the channels that `leads` names.

    `fs_hz` counts only where the file states no usable rate.
    """
    channels = with_distinct_names(contents.channels)
    if not channels or not any(channel.n_samples for channel in channels):
        raise EcgdvcError("it holds no samples; export or copy the recording again")
    chosen, doubts = (named_leads(channels, leads), []) if leads else ecg_leads(channels)
    if len(chosen) > limits.MOST_LEADS:
        raise EcgdvcError(
            f"it has {len(chosen)} ECG leads, above the limit of {limits.MOST_LEADS}; "
            "choose some with --lead"
        )
    if fault := next((channel.fault for channel in chosen if channel.fault), None):
        raise EcgdvcError(fault)
    if not all(channel.n_samples for channel in chosen):
        raise EcgdvcError("an ECG channel holds no samples; choose another with --lead")
    fastest = max(chosen, key=lambda channel: channel.fs_hz or 0)
    fs_hz, rate_doubts = _settle_rate(fastest.fs_hz, fs_hz)
    limits.check_duration(fastest.n_samples / fs_hz)
    slowness = [(channel.fs_hz or 1) / (fastest.fs_hz or 1) for channel in chosen]
    calibrated = all(millivolts_per_unit(channel.units) for channel in chosen)
    return Recording(
        source=_Leads(chosen, slowness, (fastest.n_samples, len(chosen))),
        fs_hz=fs_hz,
        leads=tuple(channel.name for channel in chosen),
        units="mV" if calibrated else None,
        name=name,
        format=contents.format,
        warnings=(*contents.warnings, *doubts, *rate_doubts),
        start=contents.start,
        events=contents.events,
        segments=contents.segments,
    )


def rate_conflict(stated_hz: float, given_hz: float | None, used_hz: float) -> list[str]:
    """A warning if the rate given differs from the file's own."""
    if given_hz is None or abs(given_hz - stated_hz) <= _SAME_RATE * stated_hz:
        return []
    return [
        f"--fs {given_hz:g} Hz contradicts the recording, which says {stated_hz:g} Hz; "
        f"{used_hz:g} Hz was used"
    ]


def _settle_rate(stated_hz: float | None, given_hz: float | None) -> tuple[float, list[str]]:
    if given_hz is not None:
        limits.check_rate(given_hz)
    fs_hz = stated_hz if stated_hz and limits.is_usable_rate(stated_hz) else given_hz or stated_hz
    if not fs_hz:
        raise EcgdvcError(
            "it does not state its sampling rate; give it with --fs HZ (fs= in Python)"
        )
    limits.check_rate(fs_hz)
    doubts = rate_conflict(stated_hz, given_hz, fs_hz) if stated_hz else []
    if fs_hz < _TRUSTED_FS_HZ:
        doubts.append(f"{fs_hz:g} Hz is under 100 Hz, too coarse to trust the labels")
    return float(fs_hz), doubts
