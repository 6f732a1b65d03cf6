"""Every name, parameter, flag, key and route of each release is still there. More may be."""

import inspect
import json
import re
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest
from released_use import (
    COMMANDS,
    ECGDVC,
    LATEST,
    RECORDED,
    RELEASES,
    bare_names,
    csv_columns,
    json_keys,
    read_listing,
    run,
)

ROOT = Path(__file__).parents[2]
INTERFACES = {release: read_listing(RECORDED / release / "interface.txt") for release in RELEASES}
PROMISED = read_listing(RECORDED / "0.2.0/promised.txt")
WITHDRAWN = re.sub("#.*", "", Path(__file__).with_name("withdrawn.txt").read_text("utf-8")).split()


def stored_json(release, file):
    return json.loads((RECORDED / release / file).read_bytes())


def is_covered(name, lines):
    return any(f"{name}.".startswith(f"{line}.") for line in lines)


def covered_by(line, listing):
    """The dotted names of `listing` that a line of withdrawn.txt would excuse."""
    return [
        name
        for module, entries in listing.items()
        for name in (module, *(f"{module}.{entry}" for entry in bare_names(entries)))
        if is_covered(name, [line])
    ]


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


def broken_entries(module, entries, withdrawn):
    if is_covered(module, withdrawn):
        return []
    imported, broken = import_module(module), []
    for entry in entries:
        name, is_called, parameters = entry.removesuffix(")").partition("(")
        if is_covered(f"{module}.{name}", withdrawn):
            continue
        try:
            value = reduce(getattr, name.split("."), imported)
            if is_called:
                check_old_calls(value, parameters)
        except (AttributeError, TypeError) as error:
            broken.append(f"{entry}: {error}")
    return broken


@pytest.mark.parametrize(
    ("release", "module"),
    [(release, module) for release in RELEASES for module in INTERFACES[release]],
)
def test_a_module_keeps_its_names_and_their_parameters(release, module):
    withdrawn = WITHDRAWN if release == "0.2.0" else []
    assert broken_entries(module, INTERFACES[release][module], withdrawn) == []


def test_nothing_withdrawn_was_documented_or_in_the_first_release():
    assert [name for line in WITHDRAWN for name in covered_by(line, PROMISED)] == []
    assert [line for line in WITHDRAWN if not covered_by(line, INTERFACES["0.2.0"])] == []


@pytest.mark.parametrize(
    ("line", "is_promised"),
    [
        ("ecgdvc.io.read.recordings_in", True),  # named in the docs
        ("ecgdvc.io.reader", True),  # imported by a documented program
        ("ecgdvc.analysis.classification.Classification.plot", True),  # shown under another name
        ("ecgdvc.analysis.rhythm.episodes.find_episodes", True),  # moved since the first release
        ("ecgdvc.analysis.rhythm", True),  # holds that one
        ("ecgdvc.analysis.turns", False),
    ],
)
def test_the_guard_knows_what_cannot_be_withdrawn(line, is_promised):
    assert bool(covered_by(line, PROMISED)) == is_promised


def test_a_withdrawal_excuses_what_it_names_and_no_more():
    withdrawn = ["ecgdvc.errors.Gone", "ecgdvc.gone"]
    assert broken_entries("ecgdvc.gone.part", ["name"], withdrawn) == []
    (broken,) = broken_entries("ecgdvc.errors", ["Gone(a)", "Gone.method", "GoneToo"], withdrawn)
    assert broken.startswith("GoneToo")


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
    for release in RELEASES:
        assert set(stored_json(release, "options.json")[command]) <= set(offered)


@pytest.mark.parametrize("release", RELEASES)
def test_make_keeps_its_targets(release):
    targets = re.findall(r"^([a-z]+):", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE)
    assert set(stored_json(release, "options.json")["make"]) <= set(targets)


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    """Today's JSON keys and CSV columns. The latest release's use includes the earlier ones'."""
    out = tmp_path_factory.mktemp("present")
    return {"keys": json_keys(out, LATEST), "columns": csv_columns(out)}


@pytest.mark.parametrize("release", RELEASES)
def test_the_commands_and_review_routes_answer_with_their_old_keys(present, release):
    then, now = stored_json(release, "keys.json"), present["keys"]
    assert [(place, key) for place in then for key in set(then[place]) - {*now[place]}] == []


@pytest.mark.parametrize("release", RELEASES)
def test_each_table_keeps_its_columns_in_their_places(present, release):
    then, now = stored_json(release, "columns.json"), present["columns"]
    assert {table: now[table][: len(then[table])] for table in then} == then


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
