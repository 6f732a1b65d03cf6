"""Labels a live signal as it arrives.

Everything is decided at ticks that are fixed in signal time, from a trailing stretch of signal
and a fixed number of past beats. So block size cannot matter, and memory does not grow.
"""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgdvc.analysis.beats.artefacts import find_artefacts, hidden_frames
from ecgdvc.analysis.beats.lead_choice import detect_on_good_leads
from ecgdvc.analysis.beats.second_opinion import with_second_opinion
from ecgdvc.analysis.live.events import Event, LiveEvents
from ecgdvc.analysis.live.past import PastBeats
from ecgdvc.analysis.live.rhythm import LiveRhythm
from ecgdvc.analysis.live.trail import Trail
from ecgdvc.analysis.rhythm.evidence import Evidence, is_beatless, read_rhythm
from ecgdvc.analysis.rhythm.names import BEATLESS, UNREADABLE
from ecgdvc.analysis.rhythm.settings import shipped_settings
from ecgdvc.analysis.rhythm.spans import first_samples
from ecgdvc.core.labels import CLASSES, N
from ecgdvc.errors import EcgdvcError
from ecgdvc.io.channels.limits import MOST_LEADS, check_rate
from ecgdvc.models.context.inputs import intervals_s
from ecgdvc.networks.detector.detection import MARGIN_FRAMES, to_samples
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.resample import FRAME, FRAME_S, FS_HZ, frame_count, frames_in
from ecgdvc.signal.windows import BEFORE, WIDTH, cut_windows

_WARM_UP_FRAMES = frames_in(10)
_TICK_FRAMES = frames_in(2.25)  # between decisions
_HOLD_FRAMES = frames_in(2.5)  # the newest signal serves only as context
WARM_UP_S: Final = _WARM_UP_FRAMES * FRAME_S
DELAY_S: Final = (_TICK_FRAMES + _HOLD_FRAMES) * FRAME_S
_UNSURE_FRAMES = 3  # at the newest edge, where a beat may not be whole yet
_MARK_DRIFT = 0.05 * FS_HZ  # how far one beat's mark may move between ticks
_SAME_BEAT = 0.18 * FS_HZ
_BEAT_KEYS = (*(f"p_{name.lower()}" for name in CLASSES), "quality")


class Stream:
    """Takes blocks of samples and returns events, as dicts, once they are decided.

    >>> stream = Stream(fs=360)
    >>> for block in blocks:  # shaped (samples,) or (samples, leads); NaN where missing
    ...     events = stream.push(block)
    >>> events = stream.finish()
    """

    def __init__(self, fs: float) -> None:
        check_rate(fs)
        self.fs_hz = float(fs)
        self._finished, self._settings = False, shipped_settings()
        self._live = LiveEvents(self.fs_hz)
        self._trail, self._rhythm, self._past = Trail(0, self.fs_hz), LiveRhythm(0), PastBeats(0)
        self._arrived: list[NDArray[np.float32]] = []
        self._count = 0
        self._tick_frame, self._decided_frame = _WARM_UP_FRAMES, 0
        self._last_position, self._last_unreadable_frame, self._last_beat_frame = -np.inf, -1, -1

    def push(self, block: ArrayLike) -> list[Event]:
        """Add samples, and return the events that they decide, in time order."""
        rows = self._checked(block)
        events = []
        while len(rows):
            wanted = self._sample_at(self._tick_frame) - self._count
            self._arrived.append(rows[:wanted].copy())  # the caller may reuse its buffer
            self._count, rows = self._count + len(self._arrived[-1]), rows[wanted:]
            if len(self._arrived[-1]) == wanted:
                self._decide(self._tick_frame - _HOLD_FRAMES)
                self._tick_frame += _TICK_FRAMES
                events += self._take_events()
        return events

    def finish(self) -> list[Event]:
        """End the signal, and return the events that were still held back."""
        if self._count and not self._finished:
            self._decide(frame_count(self._count, self.fs_hz))
            self._live.end(self._count)
        self._finished = True
        return self._take_events()

    def _checked(self, block: ArrayLike) -> NDArray[np.float32]:
        if self._finished:
            raise EcgdvcError("this stream has finished; make a new Stream for more samples")
        try:
            with np.errstate(over="ignore"):
                rows = np.atleast_1d(np.asarray(block, np.float32))
        except (TypeError, ValueError) as error:
            raise EcgdvcError("a block must hold numbers, shaped (samples, leads)") from error
        rows = rows[:, None] if rows.ndim == 1 else rows
        if len(rows) == 0:
            return rows
        if self._count == 0 and rows.ndim == 2 and 1 <= rows.shape[1] <= MOST_LEADS:
            self._trail, self._rhythm = Trail(rows.shape[1], self.fs_hz), LiveRhythm(rows.shape[1])
            self._past = PastBeats(rows.shape[1])
        leads = self._trail.leads
        if leads == 0 or rows.shape[1:] != (leads,):
            expected = f"{leads} lead(s), as before" if leads else f"1 to {MOST_LEADS} leads"
            raise EcgdvcError(
                f"a block is shaped {np.shape(block)}; give (samples, leads) with {expected}"
            )
        return rows

    def _sample_at(self, frame: int) -> int:
        return int(first_samples(np.array(frame), self.fs_hz))

    def _take_events(self) -> list[Event]:
        events, self._live.events = self._live.events, []
        return [{**event, "decided_s": round(self._count / self.fs_hz, 3)} for event in events]

    def _decide(self, stop_frame: int) -> None:
        """Settle the frames up to `stop_frame`. Later beats are context, and are found anew."""
        first_frame = max(self._tick_frame - MARGIN_FRAMES, 0)
        block = self._trail.advance(self._arrived, first_frame, self._tick_frame)
        self._arrived = []
        # Normalising by the oldest signal, not a mirror of the newest, keeps a long pause quiet.
        found, aside = detect_on_good_leads(block, edges="wrap")
        reading = read_rhythm(block, found)

        frames = range(self._decided_frame, stop_frame)
        positions = self._new_positions(reading.positions + first_frame * FRAME)
        beatless = is_beatless(reading.evidence)
        beatless_frames = first_frame + np.flatnonzero(beatless)
        beatless_frames = beatless_frames[beatless_frames >= frames.start]
        positions = positions[~beatless[(positions // FRAME).astype(np.intp) - first_frame]]
        probabilities, artefact = self._classify(
            block, aside, positions, beatless_frames, stop_frame
        )
        kept = ~self._artefacts(positions, artefact, reading.evidence, first_frame)
        positions, probabilities = positions[kept], probabilities[kept[: len(probabilities)]]
        own_frames = (positions[: len(probabilities)] // FRAME).astype(np.intp) - first_frame
        settings = self._settings
        ectopy = reading.outputs.ectopy.T[own_frames] + [settings.live_shifts[x] for x in "SV"]
        probabilities = with_second_opinion(
            probabilities, ectopy, settings.live_haste * len(self._past), settings
        )
        # Later marks are not judged yet, but without them a slow rhythm would seem to have stopped.
        unjudged = np.eye(len(CLASSES), dtype=np.float32)[[N] * (len(positions) - len(ectopy))]
        rhythms, probabilities, changes = self._rhythm.decide(
            reading, first_frame, frames, positions, np.vstack([probabilities, unjudged])
        )
        samples = to_samples(positions, self.fs_hz, self._count).tolist()
        beat_frames = (positions // FRAME).tolist()
        starts = first_samples(np.array(frames, np.intp), self.fs_hz).tolist()

        for frame, sample, rhythm in zip(frames, starts, rhythms.tolist(), strict=False):
            self._live.signal(sample, rhythm != UNREADABLE, rhythm)
            for change in (each for each in changes if each.frame == frame):
                start = self._sample_at(change.start_frame)
                self._live.rhythm(sample, change.rhythm, start, change.confidence, change.kind)
            if beatless[frame - first_frame]:
                self._last_unreadable_frame = frame
            for beat, own_frame in enumerate(beat_frames):
                if own_frame == frame and rhythm not in BEATLESS:
                    self._last_beat_frame, quality = frame, reading.quality[frame - first_frame]
                    self._tell_beat(samples[beat], probabilities[beat], quality)
        self._decided_frame = stop_frame

        # The signal held back already shows a pause, so its alarm need not wait for the hold.
        ahead = np.append(positions / FRAME, beatless_frames)
        silent_to = ahead[ahead >= stop_frame].min(initial=self._tick_frame - _UNSURE_FRAMES)
        if stop_frame == self._tick_frame - _HOLD_FRAMES:
            self._live.foresee(self._sample_at(stop_frame), self._sample_at(int(silent_to)))

    def _artefacts(
        self,
        positions: NDArray[np.float64],
        chances: NDArray[np.float32],
        evidence: Evidence,
        first_frame: int,
    ) -> NDArray[np.bool_]:
        """Which of `positions` to drop, having marked in `evidence` the frames that they spoil.

        The last few are not whole yet, and have no `chances`.
        """
        frames = (
            np.append(max(self._last_beat_frame, first_frame), positions // FRAME) - first_frame
        )
        padded = np.zeros(len(frames), np.float32)
        padded[1:][: len(chances)] = chances
        dropped = find_artefacts(frames := frames.astype(np.intp), padded, evidence)
        evidence["unreadable"] |= hidden_frames(frames, dropped, evidence)
        return dropped[1:]

    def _tell_beat(self, sample: int, probabilities: NDArray[np.float32], quality: float) -> None:
        values = zip(_BEAT_KEYS, (*probabilities, quality), strict=True)
        details = {key: round(float(value), 4) for key, value in values}
        self._live.beat(sample, int(probabilities.argmax()), **details)

    def _new_positions(self, positions: NDArray[np.float64]) -> NDArray[np.float64]:
        """A mark that drifts across the last tick's limit is neither lost nor counted twice."""
        limit = self._decided_frame * FRAME
        earliest = max(limit - _MARK_DRIFT, self._last_position + _SAME_BEAT)
        return np.maximum(positions[positions >= earliest], limit)

    def _classify(
        self,
        block: Conditioned,
        aside: NDArray[np.bool_],
        positions: NDArray[np.float64],
        unreadable_frames: NDArray[np.intp],
        stop_frame: int,
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """The probabilities of each class, and of artefact, for the marks that are whole.

        Those before `stop_frame` join the past.
        """
        due = int(np.searchsorted(positions, stop_frame * FRAME))
        if due == 0:
            return np.empty((0, len(CLASSES)), np.float32), np.empty(0, np.float32)
        in_block = positions - block.first_frame * FRAME
        whole = int(np.searchsorted(in_block, block.signal.shape[1] - (WIDTH - BEFORE)))
        marks = np.append(self._last_position, positions[: max(due, whole)])
        rr_s = intervals_s(marks)[1:]
        # The frame before the first counts as unreadable, so the first beat has no interval.
        gaps = np.append(self._last_unreadable_frame, unreadable_frames) * FRAME
        rr_s[np.diff(np.searchsorted(gaps, marks)) > 0] = np.nan

        in_block = in_block[: len(rr_s)]
        own_aside = aside.T[(in_block // FRAME).astype(np.intp)]
        self._last_position = positions[due - 1]
        judged = self._past.judge(cut_windows(block.signal, in_block), rr_s, own_aside, due)
        return judged.probabilities, judged.artefact
