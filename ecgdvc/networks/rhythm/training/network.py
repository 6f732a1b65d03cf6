"""The rhythm network: each lead's waves, pooled over leads, then read along time with the RR."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool2d, binary_cross_entropy_with_logits, cross_entropy

from ecgdvc.networks.rhythm.inference import OUTPUT_ROWS, P_STEP, TIMING_ROWS
from ecgdvc.signal.resample import FRAME, frames_in
from ecgdvc.training.layers import Residual, compress, convolution, magnitude, pool_leads
from ecgdvc.training.onnx_export import export_onnx

_FILTERS, _LEAD_MAPS = 16, 48
_WAVE_STEP = FRAME // 2  # samples to one column of the maps that mark P waves
_TRUST_COLUMNS = 9  # a second, so that a lead counts as much for a P wave as for its QRS
_UPRIGHT_FRAMES, _AROUND_FRAMES = frames_in(8.25), frames_in(6.25)
_LOSS_WEIGHTS = {"somewhere": 0.6, "conduction": 1.5, "ectopy": 3.0, "p_waves": 3.0}


class RhythmNet(nn.Module):
    """Blind to each lead's polarity, and to the leads' order and number."""

    def __init__(self, units: int) -> None:
        super().__init__()
        self.filters, self.upright_filters = (
            nn.Conv2d(1, _FILTERS, (1, 16), (1, 4), (0, 6), bias=False) for _ in range(2)
        )
        self.lead = nn.Sequential(
            convolution(_FILTERS, 32, 4, 2),
            Residual(32, 1),
            convolution(32, _LEAD_MAPS, 4, 2),
            Residual(_LEAD_MAPS, 1),
        )
        self.trust = nn.Conv2d(_LEAD_MAPS, 1, 1)
        self.waves = nn.Sequential(*(Residual(_LEAD_MAPS, dilation) for dilation in (2, 4, 1, 3)))
        # Any P wave, and one that is blocked. The second only helps it to learn.
        self.p_wave = nn.Conv2d(_LEAD_MAPS, 2 * _WAVE_STEP // P_STEP, 1)
        self.by_frame = convolution(_LEAD_MAPS, units, 4, 2)
        self.timing = nn.Conv2d(TIMING_ROWS, units, 1)
        self.along = nn.Sequential(*(Residual(units, dilation) for dilation in (1, 2, 4, 8, 1)))
        self.head = nn.Sequential(
            convolution(2 * units, units, 1), nn.Conv2d(units, sum(OUTPUT_ROWS), 1)
        )

    def forward(self, leads: Tensor, timing: Tensor) -> tuple[Tensor, Tensor]:
        """From (windows, leads, samples) and `inference.timing`: logits, and P waves' chances."""
        rows, p_waves = self._logits([leads], timing)
        return rows, p_waves[:, 0].sigmoid()

    def loss(
        self,
        timing: Tensor,
        rhythms: Tensor,
        somewhere: Tensor,
        somewhere_frames: Tensor,
        conduction: Tensor,
        ectopy: Tensor,
        p_waves: Tensor,
        **lead_sets: Tensor,
    ) -> Tensor:
        """Over the windows of all `lead_sets`, in order. `targets.py` explains the rest."""
        rows, p_logits = self._logits(list(lead_sets.values()), timing)
        classes, conducted, ectopic = rows.float().split(OUTPUT_ROWS, dim=1)
        log_chances = classes.log_softmax(dim=1)
        likeliest = _log_chance(log_chances, somewhere[..., None]).sort(descending=True).values
        is_needed = torch.arange(rows.shape[2], device=rows.device) < somewhere_frames[:, None]
        by_beat = torch.cat([torch.zeros_like(ectopic[:, :1]), ectopic], dim=1)
        losses = {
            "somewhere": -((likeliest * is_needed).sum(dim=1) / somewhere_frames.clamp(1)).mean(),
            "conduction": _where_known(conducted, conduction),
            "ectopy": cross_entropy(by_beat, ectopy, ignore_index=-1, reduction="none").mean(),
            "p_waves": _where_known(p_logits, p_waves),
        }
        extra = sum(_LOSS_WEIGHTS[name] * value for name, value in losses.items())
        return extra - _log_chance(log_chances, rhythms).mean()

    def export(self, path: Path) -> None:
        """Write the network as ONNX, for any number of leads and frames."""
        inputs = {"leads": torch.ones(1, 2, 8 * FRAME), "timing": torch.ones(1, TIMING_ROWS, 8)}
        free_axes = {
            "leads": {1: "leads", 2: "samples"},
            "timing": {2: "frames"},
            "rows": {2: "frames"},
            "p_wave": {1: "steps"},
        }
        export_onnx(self, inputs, free_axes, ["rows", "p_wave"], path)

    def _logits(self, sets: list[Tensor], timing: Tensor) -> tuple[Tensor, Tensor]:
        """Sets with different numbers of leads pass together, and share their batch statistics."""
        rows = compress(torch.cat([leads.flatten(0, 1) for leads in sets])[:, None, None])
        maps = self.lead(self._first_maps(rows))
        is_dead = rows.reshape(rows.shape[0], 1, 1, -1, _WAVE_STEP).abs().amax(dim=-1) == 0
        trust = _running_mean(self.trust(maps), _TRUST_COLUMNS) - 30 * is_dead

        pooled, start = [], 0
        for leads in sets:
            windows, count = leads.shape[:2]
            own = slice(start, start + windows * count)
            by_lead = maps[own].reshape(windows, count, _LEAD_MAPS, 1, -1)
            pooled.append(pool_leads(by_lead, trust[own].reshape(windows, count, 1, 1, -1)))
            start = own.stop
        waves = self.waves(torch.cat(pooled).contiguous(memory_format=torch.channels_last))
        steps = self.p_wave(waves).reshape(waves.shape[0], 2, _WAVE_STEP // P_STEP, -1)
        near = self.along(self.by_frame(waves) + self.timing(timing[:, :, None]))
        both = torch.cat([near, _running_mean(near, _AROUND_FRAMES)], dim=1)
        return self.head(both).squeeze(2), steps.transpose(2, 3).flatten(2)

    def _first_maps(self, rows: Tensor) -> Tensor:
        """The magnitude of one filter, plus another of the lead turned so that the QRS points up.

        Both are the same for an inverted lead. The second tells an inverted P wave from a normal.
        """
        by_frame = rows.reshape(rows.shape[0], 1, -1, FRAME)
        cubes = by_frame * by_frame * by_frame
        skew, size = (
            _running_mean(x.mean(dim=-1)[:, None], _UPRIGHT_FRAMES) for x in (cubes, cubes.abs())
        )
        upright = by_frame * (5 * skew / (size + 1e-6)).tanh().transpose(2, 3)
        maps = magnitude(self.filters(rows)) + self.upright_filters(upright.reshape(rows.shape))
        return maps.contiguous(memory_format=torch.channels_last)


def _running_mean(maps: Tensor, columns: int) -> Tensor:
    return avg_pool2d(maps, (1, columns), 1, (0, columns // 2), count_include_pad=False)


def _log_chance(log_chances: Tensor, allowed: Tensor) -> Tensor:
    """Of the class being any of those `allowed`."""
    return (log_chances - 1e4 * ~allowed).logsumexp(dim=1)


def _where_known(logits: Tensor, targets: Tensor) -> Tensor:
    losses = binary_cross_entropy_with_logits(logits, targets.nan_to_num(), reduction="none")
    return (losses * ~targets.isnan()).mean()
