"""Sets bad leads aside before the networks pool them, so that many cannot outvote a good one.

The networks give the same answer for a lead as for several copies of it. So a lead is set aside,
for a moment or throughout, by putting a copy of the best lead in its place.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ecgdvc.analysis.beats.lead_quality import lead_quality
from ecgdvc.models.context.inputs import BeatContext
from ecgdvc.models.context.timing import REACH
from ecgdvc.networks.detector.detection import Detection, detect_in, normalised_leads
from ecgdvc.networks.detector.normalisation import Edges
from ecgdvc.networks.detector.readability import lost_leads
from ecgdvc.signal.conditioning import Conditioned
from ecgdvc.signal.masks import Mask, widen
from ecgdvc.signal.resample import FRAME, frames_in

_MOMENT_FRAMES, _WHILE_FRAMES = frames_in(3.25), frames_in(24.25)
# Quality runs from 0 to 1. A lead between these still has something to add.
_UNCLEAR, _CLEAR = 0.3, 0.6
_SPOILT_TEMPLATE_SHARE = 0.3  # of the beats that a template is made from


def detect_on_good_leads(block: Conditioned, edges: Edges = "reflect") -> tuple[Detection, Mask]:
    """`detect`, and for each lead the frames in which it was set aside for a better one."""
    leads = normalised_leads(block, edges)
    if len(leads) == 1:
        return detect_in(block, leads), np.zeros(block.flat.shape, bool)
    lost = lost_leads(block)
    aside, best = _set_aside(lead_quality(leads, block.flat, lost), lost)
    by_frame, (lead, frame) = leads.reshape(len(leads), -1, FRAME), aside.nonzero()
    by_frame[lead, frame] = by_frame[best[frame], frame]
    return detect_in(block, leads), aside


def _set_aside(now: NDArray[np.float32], lost: Mask) -> tuple[Mask, NDArray[np.intp]]:
    """From each lead's quality: the frames in which it is set aside, and each frame's best lead."""
    if now.min() >= _UNCLEAR:
        return np.zeros(lost.shape, bool), np.zeros(lost.shape[1], np.intp)
    # Noise can pass for a heart for some seconds, so a lead is also judged by the time around.
    moment, around = (uniform_filter1d(now, frames) for frames in (_MOMENT_FRAMES, _WHILE_FRAMES))
    best = np.where(lost, -1, moment + around).argmax(axis=0)

    frames = np.arange(len(best))
    worse = np.zeros_like(lost)
    for mean in (moment, around):
        worse |= (mean < _UNCLEAR) & (mean[best, frames] > _CLEAR)
    aside = widen(worse, 0.5) | lost
    aside[best, frames] = False
    return aside & ~lost.all(axis=0), best


def on_good_leads(context: BeatContext, aside: Mask) -> BeatContext:
    """`context` less the leads that are `aside`, a row per beat, or have spoilt templates."""
    if not aside.any():
        return context
    spoilt = uniform_filter1d(aside.astype(np.float64), 2 * REACH + 1, axis=0).round(6)
    best = (2 * aside + spoilt).argmin(axis=1)[:, None]
    too_spoilt = spoilt > np.take_along_axis(spoilt, best, axis=1) + _SPOILT_TEMPLATE_SHARE
    leads = np.where(aside | too_spoilt, best, np.arange(aside.shape[1]))
    shapes = context.shapes[np.arange(len(leads))[:, None], leads]
    return replace(context, shapes=shapes, template_leads=leads)
