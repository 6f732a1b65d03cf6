"""Sets bad leads aside before the networks pool them, so that many cannot outvote a good one.

The networks give the same answer for a lead as for several copies of it. So a lead is set aside,
for a moment or throughout, by putting a copy of the best lead in its place. That is also how a lead
beyond the `main_leads` comes to be read.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ecgdvc.analysis.beats.lead_quality import lead_quality
from ecgdvc.analysis.beats.main_leads import main_leads
from ecgdvc.analysis.beats.noise_ends import detect_up_to_noise
from ecgdvc.models.context.inputs import BeatContext
from ecgdvc.models.context.timing import REACH
from ecgdvc.networks.detector.detection import Detection, normalised_leads
from ecgdvc.networks.detector.normalisation import Edges
from ecgdvc.networks.detector.readability import lost_leads
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.masks import Mask, widen
from ecgdvc.signal.resample import FRAME, frames_in

_MOMENT_FRAMES, _WHILE_FRAMES = frames_in(3.25), frames_in(24.25)
# Quality runs from 0 to 1. A lead between these still has something to add.
_UNCLEAR, _CLEAR = 0.3, 0.6
_UNCLEAR_AMONG_MANY = 0.55  # or middling main leads would keep a clear one from being read
_SPOILT_TEMPLATE_SHARE = 0.3  # of the beats that a template is made from


def detect_on_good_leads(
    block: Conditioned, edges: Edges = "reflect", names: Sequence[str] = ()
) -> tuple[Detection, Mask]:
    """`detect`, and for each lead the frames in which it was set aside for a better one."""
    leads = normalised_leads(block, edges)
    if len(leads) == 1:
        return detect_up_to_noise(block, leads), np.zeros(block.flat.shape, bool)
    lost, main = lost_leads(block), main_leads(names or [""] * len(leads))
    unclear = _UNCLEAR if len(main) == len(leads) else _UNCLEAR_AMONG_MANY
    aside, best = _set_aside(lead_quality(leads, block.flat, lost), lost, unclear)
    by_frame, (lead, frame) = leads.reshape(len(leads), -1, FRAME), aside.nonzero()
    by_frame[lead, frame] = by_frame[best[frame], frame]
    return detect_up_to_noise(block, leads[main]), aside


def _set_aside(
    now: NDArray[np.float32], lost: Mask, unclear: float
) -> tuple[Mask, NDArray[np.intp]]:
    """From each lead's quality: the frames in which it is set aside, and each frame's best lead."""
    if now.min() >= unclear:
        return np.zeros(lost.shape, bool), np.zeros(lost.shape[1], np.intp)
    # Noise can pass for a heart for some seconds, so a lead is also judged by the time around.
    moment, around = (uniform_filter1d(now, frames) for frames in (_MOMENT_FRAMES, _WHILE_FRAMES))
    best = np.where(lost, -1, moment + around).argmax(axis=0)

    frames = np.arange(len(best))
    worse = np.zeros_like(lost)
    for mean in (moment, around):
        worse |= (mean < unclear) & (mean[best, frames] > _CLEAR)
    aside = widen(worse, 0.5) | lost
    aside[best, frames] = False
    return aside & ~lost.all(axis=0), best


def on_good_leads(context: BeatContext, aside: Mask, names: Sequence[str] = ()) -> BeatContext:
    """The main leads, less those that are `aside`, a row per beat, or have spoilt templates."""
    main = main_leads(names or [""] * aside.shape[1])
    if not aside.any() and len(main) == aside.shape[1]:
        return context
    spoilt = uniform_filter1d(aside.astype(np.float64), 2 * REACH + 1, axis=0).round(6)
    best = (2 * aside + spoilt).argmin(axis=1)[:, None]
    too_spoilt = spoilt > np.take_along_axis(spoilt, best, axis=1) + _SPOILT_TEMPLATE_SHARE
    leads = np.where(aside | too_spoilt, best, np.arange(aside.shape[1]))[:, main]
    shapes = context.shapes[np.arange(len(leads))[:, None], leads]
    return replace(context, shapes=shapes, template_leads=leads)
