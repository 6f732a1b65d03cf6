import ast
import json
import re
import sys
import tomllib
from collections import defaultdict
from importlib.metadata import distributions, packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
BASE = [Requirement(line) for line in PROJECT["dependencies"]]
EXTRAS = [Requirement(r) for group in PROJECT["optional-dependencies"].values() for r in group]
LINES = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
PINS = [Requirement(line) for line in LINES if line and not line.startswith("#")]
SOURCES = ("ecgdvc", "stages", "studies", "benchmarks", "tools")

# Runs commands from the given folder alone, as if no extra were installed.
LIGHT_SESSION = """
import json, sys
from importlib.machinery import PathFinder
from importlib.util import find_spec
target, absent, commands = json.loads(sys.argv[1])
sys.path.insert(0, target)
class Lacking(PathFinder):
    @classmethod
    def find_spec(cls, name, *place):
        return None if name in absent else super().find_spec(name, *place)
sys.meta_path[sys.meta_path.index(PathFinder)] = Lacking
assert not any(map(find_spec, absent))
from ecgdvc.cli import main
assert main.__file__.startswith(target)
sys.exit(max(main.main(command.split()) for command in commands))
"""


def names(requirements):
    return {canonicalize_name(requirement.name) for requirement in requirements}


def providers():
    return {k: set(map(canonicalize_name, v)) for k, v in packages_distributions().items()}


def test_requirements_pin_what_pyproject_allows():
    pins = {}
    for pinned in PINS:
        (pin,) = pinned.specifier
        assert pin.operator == "=="
        pins[canonicalize_name(pinned.name)] = pin.version
    for wanted in BASE + EXTRAS:
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_no_scipy_with_the_faulty_rank_filter_is_allowed():
    (scipy,) = (requirement for requirement in BASE if requirement.name == "scipy")
    assert list(scipy.specifier.filter(["1.15.0", "1.15.1", "1.15.2", "1.15.3"])) == ["1.15.3"]


@pytest.mark.parametrize(
    ("platform", "build"), [("linux", "xgboost-cu13"), ("darwin", "xgboost"), ("win32", "xgboost")]
)
def test_each_platform_gets_one_build_of_xgboost(platform, build):
    for listed in (EXTRAS, PINS):
        builds = [requirement for requirement in listed if requirement.name.startswith("xgboost")]
        assert [b.name for b in builds if b.marker.evaluate({"sys_platform": platform})] == [build]


def test_no_two_installed_distributions_own_one_shared_library():
    owners = defaultdict(set)
    for distribution in distributions():
        for file in distribution.files or ():
            if re.search(r"\.(so(\.\d+)*|dylib|dll|pyd)$", file.name):
                owners[file.locate()].add(distribution.name)
    assert owners
    assert {path: both for path, both in owners.items() if len(both) > 1} == {}, "run `make setup`"


def test_every_imported_library_is_declared_and_the_base_is_light():
    imported = set()
    for path in (path for folder in SOURCES for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    libraries, provided = imported - sys.stdlib_module_names - set(SOURCES), providers()
    assert {m for m in libraries if not provided.get(m, set()) & names(BASE + EXTRAS)} == set()
    heavy = {"torch", "pytorch-lightning", "dvc", "xgboost", "xgboost-cu13", "scikit-learn"}
    assert not names(BASE) & heavy


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_installed_package_works_outside_the_checkout_with_no_extra(project, tmp_path, origin):
    pip = sys.executable, "-m", "pip"
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"
    source = f"git+{project.path.as_uri()}"
    if origin == "wheel":
        project.run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, ".")
        source = next(tmp_path.glob("*.whl"))
    target = tmp_path / "site"
    project.run(*pip, "install", *offline, "--target", target, source)
    assert (target / "bin/ecgdvc").exists() and not (target / "stages").exists()

    heavy = names(EXTRAS) - names(BASE) - {"packaging"} | {"numba"}
    absent = [m for m, owners in providers().items() if owners <= heavy and m.isidentifier()]
    commands = [
        "simulate --out demo --duration 40",
        "info demo/simulated0.hea",
        "classify demo --out results --report --waves",
        "score demo results --start 0",
    ]
    project.path = tmp_path
    output = project.run("python", "-c", LIGHT_SESSION, json.dumps([str(target), absent, commands]))
    assert "Gross" in output and (tmp_path / "results/simulated0.html").exists()
