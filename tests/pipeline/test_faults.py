import os
import signal
import subprocess

import psutil


def damage(path):
    content = bytearray(path.read_bytes())
    content[-9] ^= 0xFF
    path.write_bytes(content)


def test_a_corrupt_raw_file_and_a_corrupt_model_are_refused_or_restored(project):
    before = project.metrics()
    paths = [
        project.path / "data/raw/mitdb/sim100.dat",
        project.path / "models/centroid/means.safetensors",
    ]
    intact = [path.read_bytes() for path in paths]
    for path in paths:
        damage(path)

    output = project.run("python", "-m", "stages.evaluate", fails=True)
    assert output.startswith(
        "ecgdvc: error: models/centroid/means.safetensors is missing or damaged"
    )
    assert len(output.splitlines()) == 1

    project.run("dvc", "repro")
    assert [path.read_bytes() for path in paths] == intact
    assert project.metrics() == before


def test_killed_training_leaves_no_model_and_runs_again(project):
    source = project.path / "ecgdvc/models/centroid.py"
    fit = "    def fit(self, train, validation, run):\n"
    stall = "        import os, time\n"
    stall += "        if 'STALL' in os.environ: print('midway', flush=True); time.sleep(600)\n"
    source.write_text(source.read_text().replace(fit, fit + stall))
    before = project.metrics()

    with subprocess.Popen(
        ["dvc", "repro"],
        cwd=project.path,
        env=project.environment(STALL="1"),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    ) as repro:
        assert "midway\n" in repro.stdout
        children = psutil.Process(repro.pid).children(recursive=True)
        os.killpg(repro.pid, signal.SIGKILL)
    psutil.wait_procs(children, timeout=1)

    assert not (project.path / "models/centroid").exists()
    assert project.stages_run() == ["train@centroid", "evaluate"]
    assert project.metrics() == before
