"""A column of numbers, from any format, and what its name and its values say of it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.leads import is_named_as_ecg, millivolts_per_unit, printable
from ecgdvc.io.channels.timeline import Start
from ecgdvc.io.reader import OUT_OF_MEMORY

_SECONDS = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "micro": 1e-6}
_SECONDS |= {"n": 1e-9, "nano": 1e-9}
_TIME_NAME = re.compile(r"time|zeit|temps|tiempo|tempo|tijd|elapsed|epoch|date|^ts?$")
_RATE_NAME = re.compile(r"(fs|sfreq|sampl(e|ing).?(rate|freq(uency)?))(.?hz)?", re.IGNORECASE)
_LONE_RATE_NAME = re.compile(
    r"(e[ck]g)?(fs|sr|hz|s?freq(uency)?|srate|fsample|samp\w{0,4}(rate|freq(uency)?)"
    r"|samplespersec(ond)?)(hz|e[ck]g)?"
)
_FEWEST_ROWS_FOR_TIME = 8


@dataclass(frozen=True)
class Stored:
    """A column that stays in its file until it is needed."""

    rows: int
    batches: Callable[[], Iterator[NDArray]]
    is_constant: bool

    def gathered(self, dtype: DTypeLike, convert: Callable[[NDArray], NDArray]) -> NDArray:
        """Every row, with no more in memory than the result and a batch."""
        try:
            values, at = np.full(self.rows, np.nan, dtype), 0
        except MemoryError:
            raise EcgdvcError(OUT_OF_MEMORY) from None
        for batch in self.batches():
            values[at : at + len(batch)] = convert(batch)
            at += len(batch)
        return values


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    units: str
    values: NDArray
    start: Start = None  # the first cell of a column of dates or clock times
    stored: Stored | None = None  # if given, `values` are only the first rows

    @property
    def rows(self) -> int:
        return self.stored.rows if self.stored else len(self.values)

    def loaded(self) -> "Column":
        """With all its rows in `values`."""
        if self.stored is None:
            return self
        return replace(self, values=self.stored.gathered(np.float64, np.asarray), stored=None)


def seconds_per_unit(units: str) -> float | None:
    units = units.strip().casefold()
    match = re.fullmatch(r"(.*?)(s|secs?|seconds?|sekunden)", units)
    return _SECONDS.get(match[1]) if match else {"min": 60.0, "minutes": 60.0}.get(units)


def is_rate_name(name: str) -> bool:
    return bool(_RATE_NAME.fullmatch(name))


def is_lone_rate_name(name: str) -> bool:
    """For a single value, where even `frequency` can be little else than the sampling rate."""
    return bool(_LONE_RATE_NAME.fullmatch(re.sub(r"[\W_]", "", name.casefold())))


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.search(name.casefold()) or seconds_per_unit(name))


def named_column(heading: str, values: NDArray, units: str = "") -> Column:
    """Takes the units from a heading such as `ECG (mV)`, `time_ms` or `uV`, if there are none."""
    heading, units = printable(heading), units.strip("-")
    if bracketed := re.fullmatch(r"(.*?) ?[(\[](.*)[)\]]", heading):
        if not is_named_as_ecg(bracketed[2]):
            return Column(bracketed[1], units or bracketed[2], values)
        return Column(f"ECG {bracketed[2]}", units, values)
    last = re.split(r"[\s_/]", heading)[-1]
    is_unit = (millivolts_per_unit(last) and not is_named_as_ecg(last)) or seconds_per_unit(last)
    return Column(heading, units or (last if is_unit else ""), values)


def rises(values: NDArray) -> bool:
    """Whether the first values climb as times or row numbers do, and no signal does."""
    head = values[:5000].astype(np.float64)
    head = head[np.isfinite(head)]
    steps = np.diff(head)
    if len(steps) < _FEWEST_ROWS_FOR_TIME:
        return False
    jittered = np.diff(head[::_FEWEST_ROWS_FOR_TIME])
    return bool(
        ((steps >= 0).all() and (steps > 0).sum() >= _FEWEST_ROWS_FOR_TIME)
        or (steps == 1).mean() > 0.9
        or (len(jittered) > 50 and (jittered > 0).mean() > 0.98)
    )


def is_filled(column: Column, share: float = 0.5) -> bool:
    """Whether more than `share` of the column's cells hold a number."""
    return bool(np.count_nonzero(np.isfinite(column.values)) > share * len(column.values))


def is_smooth(values: NDArray) -> bool:
    """Whether each value is near the last, as in a signal and not in a list of cases."""
    head = values[:20_000].astype(np.float64)
    head = head[np.isfinite(head)]
    return len(head) > 2 and bool(np.diff(head).var() < head.var())


def level_to_remove(values: NDArray) -> float:
    """An offset so large that float32 would lose the signal on top of it, or else zero."""
    some = values[:: max(len(values) // 10_000, 1)].astype(np.float64)
    some = some[np.isfinite(some)]
    if len(some) == 0:
        return 0.0
    low, level, high = np.quantile(some, [0.01, 0.5, 0.99])
    return float(level) if abs(level) > 1000 * (high - low) > 0 else 0.0


def as_samples(values: NDArray, level: float) -> NDArray[np.float32]:
    samples = (values - np.float64(level) if level else values).astype(np.float32)
    samples[np.isinf(samples)] = np.nan
    return samples
