"""Recordings that a program holds in memory: arrays, data frames, MNE's and wfdb's objects."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.core.recording import Recording
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.assemble import assemble
from ecgdvc.io.channels.contents import Channel, Contents, in_memory
from ecgdvc.io.channels.leads import with_distinct_names
from ecgdvc.io.channels.timeline import plausible
from ecgdvc.io.formats import recording_name
from ecgdvc.io.intervals import IntervalSeries
from ecgdvc.io.read import naming
from ecgdvc.io.tables.columns import as_samples
from ecgdvc.io.tables.numpy_array import array_contents


def as_recording(source: Any, fs_hz: float | None, leads: str | Sequence[str] | None) -> Recording:
    """`source` under the rules for files: its ECG leads, in millivolts, within the limits."""
    names = [leads] if isinstance(leads, str) else leads
    if isinstance(source, Recording):
        return source if isinstance(source, IntervalSeries) else _checked(source, fs_hz, names)
    # By their classes' homes, so that neither library need be installed.
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "mne" in libraries:
        with naming("the MNE object"):
            return assemble(*_of_mne(source), fs_hz, names)
    if "wfdb" in libraries:
        with naming("the wfdb object"):
            return assemble(*_of_wfdb(source), fs_hz, names)
    with naming("the array"):
        return assemble(array_contents(source, fs_hz), "recording", fs_hz, names)


def _of_mne(raw: Any) -> tuple[Contents, str]:
    from ecgdvc.io.devices.mne_raw import raw_contents

    if not hasattr(raw, "n_times") or not hasattr(raw, "first_samp"):
        raise EcgdvcError("it is no continuous recording; pass a Raw")
    file = next((Path(name) for name in raw.filenames if name), None)
    # Other formats keep the wearer's clock, which MNE merely calls UTC.
    is_utc = file is None or ".fif" in file.suffixes
    return raw_contents(raw, "MNE Raw", is_utc), recording_name(file) if file else "recording"


def _of_wfdb(record: Any) -> tuple[Contents, str]:
    if hasattr(record, "multi_to_single"):
        held = next(filter(None, reversed(record.segments or ())), None)
        record = record.multi_to_single(physical=getattr(held, "p_signal", None) is not None)
    leads, per_frame = _wfdb_leads(record)
    unnamed = [""] * len(leads)
    columns = (record.sig_name or unnamed, record.units or unnamed, per_frame, leads)
    channels = [
        Channel(
            name or "", units or "", record.fs and record.fs * count, len(lead), in_memory(lead)
        )
        for name, units, count, lead in zip(*columns, strict=True)
    ]
    start = record.base_time
    if start is not None and record.base_date:
        start = plausible(datetime.combine(record.base_date, start))
    return Contents("wfdb Record", channels, start=start), record.record_name or "recording"


def _wfdb_leads(record: Any) -> tuple[list[NDArray[np.float32]], list[int]]:
    """In physical units, and how many samples of each lie in a frame."""

    def held(field: str) -> Any:
        return getattr(record, field, None)

    if held("e_p_signal") is not None or held("e_d_signal") is not None:
        leads = record.dac(expanded=True) if record.e_p_signal is None else record.e_p_signal
        return [as_samples(lead, 0) for lead in leads], record.samps_per_frame
    if held("p_signal") is None and held("d_signal") is None:
        raise EcgdvcError("it holds no samples; pass what wfdb.rdrecord gives")
    rows = record.dac() if record.p_signal is None else record.p_signal
    return [as_samples(lead, 0) for lead in rows.T], [1] * rows.shape[1]


def _checked(source: Recording, fs_hz: float | None, names: Sequence[str] | None) -> Recording:
    """Assembled again, for the sake of the limits and of a contradicting rate."""
    if len(source.source.shape) != 2 or source.source.shape[1] != len(source.leads):
        raise EcgdvcError("a Recording's samples need a column per lead; or pass the bare array")

    def channel(lead: int, name: str) -> Channel:
        def read_lead(start: int, stop: int) -> NDArray[np.float32]:
            return source.block(start, stop)[:, lead]

        return Channel(name, source.units or "", source.fs_hz, source.n_samples, read_lead)

    channels = [channel(lead, name) for lead, name in enumerate(source.leads)]
    contents = Contents(source.format, channels, warnings=source.warnings)
    every_lead = [each.name for each in with_distinct_names(channels)]
    checked = assemble(contents, source.name, fs_hz, names or every_lead)
    if names:
        return replace(checked, start=source.start, events=source.events, segments=source.segments)
    return replace(source, fs_hz=checked.fs_hz, warnings=checked.warnings)
