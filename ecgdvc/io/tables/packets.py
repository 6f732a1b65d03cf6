"""Tells a packet of successive samples in each row from a column per lead.

In a packet, the step from a row's last cell to the next row's first is like any step along the
row, and smaller than the step down a column. Between leads, the step down a column is the least.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.leads import is_named_as_ecg, is_ruled_out
from ecgdvc.io.tables.columns import Column

_PROBED_VALUES = 40_000
_FEWEST_ROWS = 16
_SURELY_PACKETS = 0.8  # the step to the next row, over the step down a column, is below this
_SURELY_LEADS = (0.9, 1.15)  # or in this range, where the columns are copies of one lead
_ALIKE = 1.6  # the largest ratio between steps that count as one size
_LEAP = 2.5
_FEWEST_COLUMNS_TO_DOUBT = 4
_MOST_LEADS_IN_TURN = 3
_SAME_SIZE, _SAME_QRS = 1.2, 1.25
_LEAST_CORRELATION = 0.25  # of successive samples
_OF_LEADS = re.compile(r"lead|\bch(an|annel)?$|e[ckx]g|^v$", re.IGNORECASE)


def unpacked(signals: Sequence[Column], may_refuse: bool = True) -> tuple[list[Column], int]:
    """The signals with a row per sample, and how many samples each row of the table held."""
    groups: dict[str, list[Column]] = {}
    for column in signals:  # `s1`, `s2` and so on, or `ch1_1`, `ch1_2`
        groups.setdefault(re.sub(r"[\W_]*\d+\W*$", "", column.name), []).append(column)
    packets = [
        (name if is_named_as_ecg(name) or is_ruled_out(name) else "", [group[at] for at in places])
        for name, group in groups.items()
        for places in _packet_places(
            [c.values for c in group], not may_refuse or bool(_OF_LEADS.search(name))
        )
    ]
    size = max((len(columns) for _, columns in packets), default=1)
    leads = [
        Column(
            name, columns[0].units, np.column_stack([c.loaded().values for c in columns]).ravel()
        )
        for name, columns in packets
        if len(columns) == size
    ]
    return leads or list(signals), size


def holds_packets(columns: Sequence[NDArray]) -> bool:
    """Whether some of these unnamed columns are successive samples."""
    return bool(_packet_places(columns))


def _packet_places(
    columns: Sequence[NDArray], named_as_leads: bool = False
) -> list[NDArray[np.intp]]:
    """For each lead that comes in packets, the columns that hold it."""
    if len(columns) < 2:
        return []
    rows = max(_PROBED_VALUES // len(columns), 500)
    table = np.column_stack([column[:rows] for column in columns]).astype(np.float64)
    if np.isfinite(table).all(axis=1).sum() < _FEWEST_ROWS:
        return []
    table, places = table[np.isfinite(table).all(axis=1)], np.arange(len(columns))
    # A leap along the row parts one lead's packet from the next, or from a battery level.
    steps = _usual(np.diff(table))
    readings = [np.split(places, np.flatnonzero(steps > _LEAP * np.median(steps)) + 1)]
    for leads in range(2, _MOST_LEADS_IN_TURN + 1):
        readings.append([places[first::leads] for first in range(leads)])
    for reading in readings:
        found = [run for run in reading if len(run) > 1 and _is_packet(table[:, run])]
        if sum(map(len, found)) > len(columns) / 2:
            return found
    if not named_as_leads and _could_be_either(table):
        raise EcgdvcError(
            f"each row could be {len(columns)} leads or a packet of {len(columns)} successive "
            "samples; head the columns with the leads' names, or put each sample on its own line"
        )
    return []


def _could_be_either(table: NDArray[np.float64]) -> bool:
    """Hum may blur the steps of a packet, but they are still all of one size."""
    (along, down), (low, high) = _steps(table), _SURELY_LEADS
    if table.shape[1] < _FEWEST_COLUMNS_TO_DOUBT or low * down <= along[-1] <= high * down:
        return False
    are_related = np.diff(table).var() < 2 * (1 - _LEAST_CORRELATION) * table.var()
    take_turns = _usual(table[:, 2:] - table[:, :-2]).mean() < along.mean()  # two leads, repeated
    is_even = along.max() < _SAME_SIZE * along.min()
    return bool(are_related and not take_turns and is_even and _are_phases(table))


def _are_phases(table: NDArray[np.float64]) -> bool:
    """Noise evens out the steps between leads too, but their QRS complexes still differ."""
    following = np.column_stack([table[:-1, 1:], table[1:, 0]])
    steps = np.sqrt(np.mean((following - table[:-1]) ** 2, axis=0))
    return all(each.max() < _SAME_QRS * each.min() for each in (steps, table.std(axis=0)))


def _is_packet(table: NDArray[np.float64]) -> bool:
    along, down = _steps(table)
    usual = np.median(along)
    is_alike = (usual / _ALIKE < along) & (along < usual * _ALIKE)
    return bool(is_alike.mean() > 0.8 and along[-1] < min(_SURELY_PACKETS * down, 2 * usual))


def _steps(table: NDArray[np.float64]) -> tuple[NDArray[np.float64], float]:
    """The usual step after each column, the last being to the next row; and that down a column."""
    along = np.append(_usual(np.diff(table)), _usual(table[1:, 0] - table[:-1, -1]))
    return along, float(_usual(np.diff(table[:, [0, -1]], axis=0)).min())


def _usual(steps: NDArray[np.float64]) -> NDArray[np.float64]:
    """A mean of roots, so that the few rows with a QRS do not decide."""
    return np.sqrt(np.abs(steps)).mean(axis=0) ** 2
