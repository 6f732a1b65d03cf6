"""WAV, through libsndfile. It names no channel and no unit."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgdvc.io.channels import limits
from ecgdvc.io.channels.contents import Channel, Contents
from ecgdvc.io.reader import Evidence, Reader, decoding, one_recording

Rows = Callable[[int, int], NDArray[np.float32]]  # from a start up to a stop, a column per channel

_MAGIC = re.compile(rb"(RIFF|RIFX|RF64)....WAVE", re.DOTALL)
_SHORT_DATA = re.compile(r"data : \d+ \(should be \d+\)")  # as libsndfile logs it
_SOUND_CARD_HZ = range(limits.HIGHEST_FS_HZ + 1, 384_001)
_DECIMATED_HZ = 1000  # or a little more
_FILTER_REACH = 10  # of scipy's `resample_poly`, in samples of its output
_STEP_VALUES = 1 << 21


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile

    # By its descriptor, since the library cannot encode every file name.
    with (
        path.open("rb") as file,
        decoding("WAV"),
        soundfile.SoundFile(file.fileno(), closefd=False) as sound,
    ):
        yield sound


def wav_contents(path: Path, fs_hz: float | None = None) -> Contents:
    """The channels of a WAV file. Their samples stay on disk, unless its codec cannot seek."""
    with _opened(path) as sound:
        rate_hz, length, count = sound.samplerate, sound.frames, sound.channels
        can_seek, is_cut_short = sound.seekable(), bool(_SHORT_DATA.search(sound.extra_info))
    limits.check_fits_in_memory(0 if can_seek else length * count)

    def stored(start: int, stop: int) -> NDArray[np.float32]:
        with _opened(path) as sound:
            if start:
                sound.seek(start)
            samples = sound.read(stop - start, "float32", always_2d=True, fill_value=np.nan)
        return np.where(np.isinf(samples), np.nan, samples)

    whole = cache(partial(stored, 0, length))
    rows: Rows = stored if can_seek else lambda start, stop: whole()[start:stop]
    factor = rate_hz // _DECIMATED_HZ if rate_hz in _SOUND_CARD_HZ and not fs_hz else 1
    if factor > 1:
        rows = partial(_decimated, rows, length, factor, _STEP_VALUES // count // factor + 1)
    shared = lru_cache(maxsize=8)(rows)  # each lead asks for the same rows

    def read(lead: int, start: int, stop: int) -> NDArray[np.float32]:
        return shared(start, stop)[:, lead]

    channels = [
        Channel("", "", rate_hz / factor, length // factor, partial(read, lead))
        for lead in range(count)
    ]
    cut_short = "the file is truncated, and was read as far as it goes"
    return Contents("WAV", channels, (path,), (cut_short,) * is_cut_short)


def _decimated(
    rows: Rows, length: int, factor: int, step: int, start: int, stop: int
) -> NDArray[np.float32]:
    """Every `factor`th of the low-passed `rows`, made `step` at a time."""
    from scipy.signal import resample_poly

    pieces = []
    for at in range(start, stop, step):
        first, end = max(at - _FILTER_REACH, 0), min(at + step, stop)
        read = rows(first * factor, min((end + _FILTER_REACH) * factor, length))
        pieces.append(resample_poly(read, 1, factor, padtype="edge")[at - first : end - first])
    return np.concatenate(pieces)


READER = Reader(
    "wav",
    Evidence.MAGIC,
    lambda head: _MAGIC.match(head.data),
    one_recording(wav_contents),
    (".wav",),
)
