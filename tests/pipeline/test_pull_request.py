"""A user's own database, as documented, and the review of pull requests on top of it."""

import json
import os
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from ecgdvc.datasets.sources.cohort import write_patient
from tools import comment, pull_request

ROOT = Path(__file__).parents[2]
WORKFLOWS = sorted((ROOT / ".github/workflows").glob("*.yml"))
FIRST_ON_NODE_24 = {
    "actions/checkout": 5,
    "actions/setup-python": 6,
    "actions/upload-artifact": 6,
    "actions/download-artifact": 7,
}


def steps():
    jobs = [job for path in WORKFLOWS for job in YAML().load(path)["jobs"].values()]
    return [step for job in jobs for step in job["steps"]]


def step_with(key, text):
    (step,) = (step for step in steps() if text in step.get(key, ""))
    return step


@pytest.fixture(scope="module")
def own(template, tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    for seed in range(1, 5):
        write_patient(folder / "holter", f"p0{seed}", seed=seed, duration_s=60, fs_hz=250)
    project = template.copy(folder / "project")
    project.add_documented_database(folder / "holter")
    project.set(
        {"evaluate": {"dataset": "clinic"}, "models": {"centroid": {"datasets": ["clinic"]}}}
    )
    project.run("dvc", "repro")
    project.commit()
    return project


@pytest.fixture
def branch(own, tmp_path):
    """A clone with no data and no cache, as a CI job has."""
    clone = own.clone(tmp_path / "branch")
    clone.run("git", "switch", "--create", "change")
    return clone


@pytest.fixture
def review(branch, monkeypatch, capsys):
    """The report on `branch`, less DVC's tables, which are slow to make."""
    output = pull_request._output
    monkeypatch.chdir(branch.path)
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)
    monkeypatch.setattr(pull_request, "_output", lambda *c: output(*c) if c[0] == "git" else "")

    def report(*arguments):
        monkeypatch.setattr("sys.argv", ["pull_request", *arguments])
        return pull_request.main(), capsys.readouterr().out

    return report


def test_own_records_train_and_test_and_an_edit_to_them_is_noticed(own):
    summary = own.metrics()
    assert (summary["data"], summary["dataset"]) == ("own", "clinic") and summary["accuracy"] > 80
    assert "clinic,p04," in (own.path / "metrics/records.csv").read_text()

    annotations = own.path.parent / "holter/p04.atr"
    original = annotations.read_bytes()
    shutil.copy(annotations.with_stem("p03"), annotations)
    try:
        assert "track@holter" in json.loads(own.run("dvc", "status", "--json"))
    finally:
        annotations.write_bytes(original)


def test_the_documented_command_trains_on_own_and_public_records_together(own, tmp_path):
    both = own.copy(tmp_path / "both")
    assert both.run_documented_training() == ["features@centroid", "train@centroid", "evaluate"]
    assert both.metrics("details")["ec57"].keys() == {"clinic", "mitdb"}


def test_worse_metrics_fail_with_both_diffs_in_the_job_summary(own, tmp_path):
    worse = own.copy(tmp_path / "worse")
    worse.run("git", "switch", "--create", "change")
    worse.set({"models": {"centroid": {"train": {"rhythm_weight": 0.01}}}})
    worse.run("dvc", "repro")
    worse.commit()
    clone, summary = worse.clone(tmp_path / "clone"), tmp_path / "summary.md"

    clone.make("review", "BASE=origin/main", fails=True, GITHUB_STEP_SUMMARY=str(summary))
    report = summary.read_text()
    assert "**Worse:** `S.f1` fell" in report and "Stale" not in report
    assert "| metrics/summary.json" in report and "models.centroid.train.rhythm_weight" in report
    assert "passed" in clone.run(
        "python", "-m", "tools.pull_request", "origin/main", "--margin=100"
    )


def test_the_workflow_shows_no_change_for_what_only_the_base_changed(branch, tmp_path):
    (branch.path / "notes.txt").write_text("The pull request's own change.")
    branch.commit()
    branch.run("git", "switch", "main")
    branch.set({"models": {"sda": {"train": {"epochs": 9}}}})
    branch.commit()
    base = branch.run("git", "rev-parse", "HEAD")
    branch.run("git", "switch", "--detach")
    branch.run("git", "merge", "--no-ff", "--no-edit", "change")

    command = step_with("run", "tools.pull_request")["run"].replace(".venv/bin/", "")
    branch.run("bash", "-c", command, RUNNER_TEMP=str(tmp_path))
    report = (tmp_path / "report.md").read_text()
    assert f"against {base[:7]}: passed" in report
    assert report.count("No change.") == 2 and "|" not in report


def test_a_change_that_no_stage_uses_passes(branch, review):
    (branch.path / "ecgdvc/cli/score.py").write_text("")
    branch.set({"models": {"sda": {"train": {"epochs": 9}}}})
    status, report = review()
    assert status == 0 and "passed" in report


@pytest.mark.parametrize(
    ("path", "old", "new", "verdict"),
    [
        ("ecgdvc/scoring/metrics.py", "100.0", "101.0", "evaluate (ecgdvc/scoring)"),
        ("params.yaml", "window_s: 0.3", "window_s: 0.2", "features@centroid (models.centroid"),
        ("params.yaml", "model: centroid", "model: sda", "train@sda (never run)"),
        ("dvc.yaml", "-m stages.beats", "-u -m stages.beats", "beats (its command)"),
        ("dvc.lock", "  evaluate:", "  renamed:", "evaluate (never run)"),
        ("metrics/summary.json", '"own"', '"physionet"', "evaluate (metrics/summary.json)"),
        ("metrics/summary.json", '"own"', '"simulated"', "**Simulated:**"),
        ("metrics/summary.json", '"accuracy"', '"other"', "**Missing:**"),
        ("metrics/summary.json", "{", "<<<<<<<", "**Missing:**"),
    ],
)
def test_stale_simulated_or_unreadable_metrics_fail(branch, review, path, old, new, verdict):
    file = branch.path / path
    file.write_text(file.read_text().replace(old, new))
    status, report = review()
    assert status == 1 and verdict in report


def test_a_model_trained_again_but_never_scored_is_stale(branch, review):
    lock = YAML().load(branch.path / "dvc.lock")
    lock["stages"]["train@centroid"]["outs"][-1]["md5"] = "a" * 32 + ".dir"
    YAML().dump(lock, branch.path / "dvc.lock")
    assert "evaluate (models/centroid)" in review()[1]


def test_absent_metrics_fail_and_a_base_with_none_passes(branch, review):
    branch.run("git", "rm", "metrics/summary.json")
    branch.commit()
    status, report = review()
    assert status == 1 and "**Missing:**" in report
    branch.run("git", "switch", "main")
    status, report = review("change")
    assert status == 0 and "The base has no metrics" in report


@pytest.fixture
def comments(monkeypatch):
    """The comments on the pull request of commit `abc`, at a local stand-in for GitHub."""
    comments = [{"id": 0, "user": {"login": "reviewer"}, "body": comment.MARKER}]
    pulls = [{"number": 6, "head": {"sha": "other"}}, {"number": 7, "head": {"sha": "abc"}}]

    class GitHub(BaseHTTPRequestHandler):
        def answer(self):
            body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
            path = self.path.removeprefix("/repos/team/ecg/").partition("?")[0]
            if self.command == "POST" and path == "issues/7/comments":
                comments.append({"id": 1, "user": {"login": "github-actions[bot]"}, **body})
            if self.command == "PATCH":
                comments[int(path.removeprefix("issues/comments/"))].update(body)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(pulls if path == "pulls" else comments).encode())

        do_GET = do_POST = do_PATCH = answer

    with HTTPServer(("127.0.0.1", 0), GitHub) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("GITHUB_API_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("GITHUB_REPOSITORY", "team/ecg")
        monkeypatch.setenv("GITHUB_TOKEN", "dummy")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield comments
        server.shutdown()


def test_later_runs_update_one_comment(comments):
    comment.post("first", "abc")
    comment.post("second", "abc")
    assert [entry["body"] for entry in comments] == [comment.MARKER, f"{comment.MARKER}\nsecond"]


def test_a_failed_set_up_replaces_the_earlier_verdict(comments, tmp_path):
    command = step_with("run", "tools.comment")["run"].replace("python3", sys.executable)
    environment = {**os.environ, "RUNNER_TEMP": str(tmp_path), "COMMIT": "abc"}
    report = tmp_path / "report/report.md"
    report.parent.mkdir()
    report.write_text("passed")
    subprocess.run(["bash", "-c", command], cwd=ROOT, env=environment, check=True)
    assert comments[1]["body"].endswith("passed")

    report.unlink()
    assert step_with("uses", "download-artifact")["continue-on-error"]
    subprocess.run(["bash", "-c", command], cwd=ROOT, env=environment, check=True)
    _, ours = comments
    assert "failed during set-up" in ours["body"] and "passed" not in ours["body"]


def test_every_action_runs_on_node_24():
    for action, version in (step["uses"].split("@v") for step in steps() if "uses" in step):
        assert int(version) >= FIRST_ON_NODE_24[action], action


def test_the_workflow_that_runs_a_forks_code_has_no_secrets_or_write_access():
    check, _ = WORKFLOWS
    assert YAML().load(check)["permissions"] == {"contents": "read"}
    assert all("secrets." not in path.read_text() for path in WORKFLOWS)


@pytest.mark.skipif(not shutil.which("actionlint"), reason="actionlint is not installed")
def test_actionlint_accepts_the_workflows():
    assert subprocess.run(["actionlint", *WORKFLOWS]).returncode == 0
