import json

WEIGHT = "models.centroid.train.rhythm_weight"


def table(project):
    lines = [line.strip("|").split("|") for line in project.make("compare").splitlines() if line]
    header, _, *rows = [[cell.strip() for cell in line] for line in lines]
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_queued_sweep_runs_its_own_copy_of_the_code_and_compares_in_a_few_columns(project):
    project.run("dvc", "exp", "run", "--queue", "-S", f"{WEIGHT}=0.01,3")
    source = project.path / "ecgdvc/models/centroid.py"
    source.write_text("raise RuntimeError('the workspace changed')\n" + source.read_text())
    try:
        project.run("dvc", "exp", "run", "--run-all")
    finally:
        project.run("dvc", "queue", "stop", "--kill")

    rows = {row[WEIGHT]: row for row in table(project)}
    assert float(rows["0.01"]["S.f1"]) < float(rows["3"]["S.f1"])
    assert len(rows["3"]) <= 8


def test_a_temporary_run_finds_the_data_beside_the_real_checkout(project, real_data):
    (project.path.parent / "shared").mkdir()
    (project.path.parent / "shared/data").symlink_to(real_data.resolve())
    nothing = {"train": [], "validation": [], "test": []}
    datasets = {
        "mitdb": {**nothing, "train": [208], "test": [100]},
        "paced": nothing,
        "svdb": nothing,
    }
    project.set({"data": {"noise": []}, "datasets": datasets})
    command = "dvc", "exp", "run", "--temp", "--name", "real", "-S", "data.source=physionet"
    assert "fetch" in project.stages_run(*command, ECGDVC_DATA="")

    summary = json.loads(project.run("git", "show", f"{experiment(project)}:metrics/summary.json"))
    assert summary["data"] == "physionet"
    assert project.metrics()["data"] == "simulated"


def experiment(project):
    return project.run(
        "git", "for-each-ref", "--format=%(objectname)", "refs/exps/*/*/real"
    ).strip()
