"""Every name, parameter, flag, key and route of commit 9fef670 is still there. More may be."""

import inspect
import json
import re
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from released_use import COMMANDS, ECGDVC, RECORDED, json_keys, run

ROOT = Path(__file__).parents[2]
LINES = [line.split() for line in (RECORDED / "interface.txt").read_text("utf-8").splitlines()]
MODULES = {module: entries for module, *entries in LINES}
OPTIONS = json.loads((RECORDED / "options.json").read_bytes())


def check_old_calls(function, released):
    """Raises TypeError unless `function` takes every call that suited `a,b=,*,c=`."""
    signature = inspect.signature(function)
    names = re.findall(r"\w+", released)
    required = [name for name in names if f"{name}=" not in released.split(",")]
    positional = re.findall(r"\w+", released.partition("*")[0])
    keywords = dict.fromkeys(names[len(positional) :])

    signature.bind(**dict.fromkeys(names))
    signature.bind(**dict.fromkeys(required))
    placed = signature.bind(*positional, **keywords).arguments
    if moved := [name for name in positional if placed.get(name, name) != name]:
        raise TypeError(f"{moved} changed places")


@pytest.mark.parametrize("module", MODULES)
def test_a_module_keeps_its_names_and_their_parameters(module):
    imported, broken = import_module(module), []
    for entry in MODULES[module]:
        name, is_called, parameters = entry.removesuffix(")").partition("(")
        try:
            value = reduce(getattr, name.split("."), imported)
            if is_called:
                check_old_calls(value, parameters)
        except (AttributeError, TypeError) as error:
            broken.append(f"{entry}: {error}")
    assert broken == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda a, b=0: None,
        lambda a, renamed=0, *, c=0: None,
        lambda b=0, a=0, *, c=0: None,
        lambda a, b, *, c=0: None,
        lambda a, *, b=0, c=0: None,
        lambda a, b=0, *, c=0, new: None,
    ],
)
def test_the_guard_allows_an_addition_and_notices_a_break(changed):
    check_old_calls(lambda a, b=0, c=0, new=0: None, "a,b=,*,c=")
    with pytest.raises(TypeError):
        check_old_calls(changed, "a,b=,*,c=")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags(command):
    offered = re.findall(r"--[a-z-]+", run(*ECGDVC, command, "--help").partition("\n\n")[0])
    assert set(OPTIONS[command]) <= set(offered)


def test_make_keeps_its_targets():
    targets = re.findall(r"^([a-z]+):", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE)
    assert set(OPTIONS["make"]) <= set(targets)


def test_the_commands_and_review_routes_answer_with_their_old_keys(tmp_path):
    released, present = json.loads((RECORDED / "keys.json").read_bytes()), json_keys(tmp_path)
    lost = [(place, key) for place in released for key in set(released[place]) - {*present[place]}]
    assert lost == []


TYPED_PROGRAM = """\
from typing import assert_type

import ecgdvc
from ecgdvc.io.recording import Recording
from ecgdvc.models.store import load_model

recording = ecgdvc.read("holter.edf", fs=360)
assert_type(recording, Recording)
result = ecgdvc.classify(recording, waves=True)
assert_type(result, ecgdvc.Classification)
load_model("models/cnn").predict(recording, result.samples)
ecgdvc.Stream(fs=360).push(recording.signal)
ecgdvc.score("mitdb", "results", start=0)
error: ValueError = ecgdvc.EcgdvcError("bad input")

ecgdvc.clasify(recording)  # type: ignore[attr-defined]
ecgdvc.classify(recording, wave=True)  # type: ignore[call-arg]
"""


def test_mypy_accepts_correct_use_and_rejects_misspellings(tmp_path):
    """An ignored line that mypy does not reject is an error too."""
    program = tmp_path / "program.py"
    program.write_text(TYPED_PROGRAM)
    strictness = "--warn-unused-ignores", "--follow-imports=silent"
    assert "Success" in run(sys.executable, "-m", "mypy", *strictness, program, cwd=ROOT)
