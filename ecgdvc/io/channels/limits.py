"""The largest recordings that are read. Readers check these before they take memory."""

from typing import Final

from ecgdvc.errors import EcgdvcError

MOST_DAYS: Final = 30
MOST_LEADS: Final = 16
LOWEST_FS_HZ: Final = 25
HIGHEST_FS_HZ: Final = 20_000
MOST_CHANNELS: Final = 1024  # of any kind, in one file
MOST_VALUES_IN_MEMORY: Final = 400_000_000  # for formats that cannot be read in blocks


def is_usable_rate(fs_hz: float) -> bool:
    """Whether an ECG at this rate can be analysed."""
    return LOWEST_FS_HZ <= fs_hz <= HIGHEST_FS_HZ


def check_rate(fs_hz: float) -> None:
    """Refuse a sampling rate outside the limits."""
    if not is_usable_rate(fs_hz):
        raise EcgdvcError(
            f"a sampling rate of {fs_hz:g} Hz is outside the limits of {LOWEST_FS_HZ} to "
            f"{HIGHEST_FS_HZ} Hz; give the true rate with --fs, or resample the recording"
        )


def check_duration(duration_s: float) -> None:
    """Refuse a recording that is longer than the limit."""
    if not duration_s <= MOST_DAYS * 86_400:
        raise EcgdvcError(
            f"the recording claims to last {duration_s / 86_400:,.1f} days, above the limit of "
            f"{MOST_DAYS}; check its header and its rate, or split it"
        )


def check_fits_in_memory(values: float) -> None:
    """Refuse to load more values whole than the limit."""
    if values > MOST_VALUES_IN_MEMORY:
        raise EcgdvcError(
            f"it needs {values:,.0f} values in memory, above the limit of "
            f"{MOST_VALUES_IN_MEMORY:,} for this format; split it, or save it as EDF or WFDB"
        )
