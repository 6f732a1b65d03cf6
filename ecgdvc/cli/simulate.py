"""`ecgdvc simulate`."""

import argparse
from pathlib import Path

from ecgdvc.datasets.sources.programme import (
    RHYTHM_NOTES,
    SHORTEST_EPISODE_S,
    Programme,
    check_programme,
)
from ecgdvc.errors import EcgdvcError

EXAMPLES = """examples:
  ecgdvc simulate --out demo                       ten minutes of one patient
  ecgdvc simulate --out demo --patients 3 --duration 60
  ecgdvc simulate --out paced --paced --fs 250
  ecgdvc simulate --out demo --rhythm af           a minute of AF in the middle of sinus rhythm
  ecgdvc simulate --out demo --rhythm af:600       AF throughout
  ecgdvc simulate --out demo --rhythm wenckebach --rhythm complete:30
  ecgdvc simulate --out demo --rhythm sinus:60 --rhythm vt:15 --rhythm vf:30"""
_USUAL_EPISODE_S = 60.0
_MOST_SAMPLES = 10**8  # a record is made in memory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="where the WFDB record goes")
    add("--duration", type=float, default=600, metavar="S", help="length in seconds (600)")
    add("--fs", type=float, default=360, metavar="HZ", help="sampling rate (360)")
    add("--seed", type=int, default=0, help="each seed is another patient (0)")
    add("--patients", type=int, default=1, metavar="N", help="how many, from that seed on (1)")
    add("--paced", action="store_true", help="patients with a pacemaker")
    add(
        "--rhythm",
        action="append",
        metavar="NAME[:SECONDS]",
        help=f"an episode amid sinus rhythm; repeat it for several: {', '.join(RHYTHM_NOTES)}",
    )


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.datasets.sources.cohort import is_simulated, write_patient

    if arguments.patients < 1:
        raise EcgdvcError(f"--patients cannot be {arguments.patients}; give 1 or more")
    if arguments.duration * arguments.fs > _MOST_SAMPLES:
        raise EcgdvcError(f"that is over {_MOST_SAMPLES:,} samples; lower --duration or --fs")
    patient = {"duration_s": arguments.duration, "fs_hz": arguments.fs, "paced": arguments.paced}
    if arguments.rhythm:
        patient["rhythms"] = _programme(arguments.rhythm, arguments.duration)
    for seed in range(arguments.seed, arguments.seed + arguments.patients):
        name = f"simulated{seed}"
        header = arguments.out / f"{name}.hea"
        if header.exists() and not is_simulated(header):
            raise EcgdvcError(f"{header} is another recording; choose another --out")
        write_patient(arguments.out, name, seed=seed, **patient)
        print(f"Wrote {header}, with its samples (.dat) and true beats (.atr).")
    return 0


def _programme(options: list[str], duration_s: float) -> Programme:
    """The episodes back to back, in the middle of sinus rhythm unless they open with it."""
    # In a short recording, an episode with no length gets as long as the sinus on either side.
    usual_s = max(SHORTEST_EPISODE_S, min(_USUAL_EPISODE_S, duration_s / (len(options) + 2)))
    episodes = [_episode(option, usual_s) for option in options]
    check_programme(episodes)
    total_s = sum(seconds for _, seconds in episodes)
    if total_s > duration_s:
        raise EcgdvcError(
            f"the rhythms last {total_s:g} s and the recording {duration_s:g} s; "
            "shorten them or raise --duration"
        )
    lead_in_s = (duration_s - total_s) / 2
    if episodes[0][0] != "sinus" and lead_in_s >= SHORTEST_EPISODE_S:
        episodes.insert(0, ("sinus", lead_in_s))
    return [*episodes, ("sinus", duration_s)]  # which is cut at the recording's end


def _episode(option: str, usual_s: float) -> tuple[str, float]:
    rhythm, colon, seconds = option.partition(":")
    try:
        return rhythm.lower(), float(seconds) if colon else usual_s
    except ValueError:
        raise EcgdvcError(
            f"--rhythm cannot be {option!r}; give NAME or NAME:SECONDS, such as af:90"
        ) from None
