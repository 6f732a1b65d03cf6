"""`ecgdvc simulate`."""

import argparse
from pathlib import Path

from ecgdvc.errors import EcgdvcError

EXAMPLES = """examples:
  ecgdvc simulate --out demo                       ten minutes of one patient
  ecgdvc simulate --out demo --patients 3 --duration 60
  ecgdvc simulate --out paced --paced --fs 250"""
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


def run(arguments: argparse.Namespace) -> int:
    from ecgdvc.datasets.sources.cohort import is_simulated, write_patient

    if arguments.patients < 1:
        raise EcgdvcError(f"--patients cannot be {arguments.patients}; give 1 or more")
    if arguments.duration * arguments.fs > _MOST_SAMPLES:
        raise EcgdvcError(f"that is over {_MOST_SAMPLES:,} samples; lower --duration or --fs")
    patient = {"duration_s": arguments.duration, "fs_hz": arguments.fs, "paced": arguments.paced}
    for seed in range(arguments.seed, arguments.seed + arguments.patients):
        name = f"simulated{seed}"
        header = arguments.out / f"{name}.hea"
        if header.exists() and not is_simulated(header):
            raise EcgdvcError(f"{header} is another recording; choose another --out")
        write_patient(arguments.out, name, seed=seed, **patient)
        print(f"Wrote {header}, with its samples (.dat) and true beats (.atr).")
    return 0
