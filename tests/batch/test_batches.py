import multiprocessing
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import numpy as np
import pandas as pd
import psutil
import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True)
def one_blas_thread():
    """As in the command's own process and its workers. With more, the last digit may differ."""
    with threadpool_limits(1, "blas"):
        yield


@pytest.fixture
def archive(save_wfdb, heart, tmp_path):
    for number in range(4):
        save_wfdb(heart[0][number * 1000 :], f"in/r{number}")
    return tmp_path / "in"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def statuses(out):
    return dict(pd.read_csv(out / "batch.csv")[["name", "status"]].to_numpy())


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def test_one_bad_file_is_reported_and_the_others_finish(command, archive, tmp_path):
    (archive / "=bad().edf").write_bytes(b"%PDF")
    (archive / "README.txt").write_text("Four records.\n")
    (archive / "all.hea").write_text("all/2 2 360\nr2 19600\nr3 18600\n")
    status, _, error = command("classify", archive, "--out", tmp_path / "out")
    assert status == 1 and "=bad().edf: the PDF file is truncated" in error
    done = dict.fromkeys(["all", "r0", "r1"], "done")
    assert statuses(tmp_path / "out") == {"'=bad()": "failed", **done}


def test_a_common_warning_does_not_bury_a_rare_one(command, save_wfdb, heart, tmp_path):
    for number in range(13):
        save_wfdb(heart[0][: 3000 + 300 * number], f"in/r{number}")
    save_wfdb(np.zeros_like(heart[0]), "in/z")
    status, _, error = command("classify", tmp_path / "in", "--out", tmp_path / "out")
    assert status == 0 and error.count("too short") == 10 and "z: no heartbeat" in error
    assert f"3 more warning(s) of these kinds are in {tmp_path / 'out' / 'batch.csv'}" in error
    assert (
        pd.read_csv(tmp_path / "out" / "batch.csv").warnings.str.contains("too short").sum() == 13
    )


def test_a_rerun_does_only_what_changed(command, archive, save_wfdb, heart):
    def rerun(*options):
        assert command("classify", archive, "--out", archive, *options)[0] == 0
        return sorted(name for name, status in statuses(archive).items() if status != "skipped")

    assert len(rerun()) == 4
    (archive / "r0.dat").touch()
    assert rerun() == []
    save_wfdb(-heart[0][1000:], "in/r1")
    (archive / "r2.aami").unlink()
    (archive / "r3.beats.csv").write_text("sample\n")
    assert rerun() == ["r1", "r2", "r3"]
    assert len(rerun("--force")) == len(rerun("--lead", "V5")) == 4


def test_other_weights_rerun_everything(command, archive, tmp_path, monkeypatch):
    command("classify", archive, "--out", tmp_path / "out")
    monkeypatch.setattr("ecgdvc.batch.plan.model_fingerprint", lambda _: "other")
    command("classify", archive, "--out", tmp_path / "out")
    assert set(statuses(tmp_path / "out").values()) == {"done"}


@pytest.mark.parametrize("together", [True, False])
def test_one_name_is_never_shared(command, save_wfdb, heart, ecg, tmp_path, together):
    paths = [save_wfdb(heart[0], "a/rec"), save_wfdb(ecg, "b/rec"), tmp_path / "b/rec.npy"]
    np.save(paths[2], heart[0][:7200])
    for inputs in ([paths] if together else [[path] for path in paths]) * 2:
        command("classify", *inputs, "--fs", 360, "--out", tmp_path / "out")
    lengths = [len(pd.read_csv(path)) for path in (tmp_path / "out").glob("*.beats.csv")]
    assert len(lengths) == len(set(lengths)) == 3


def test_a_recording_called_batch_survives(command, archive, ecg):
    np.savetxt(archive / "batch.csv", ecg)
    before = (archive / "batch.csv").read_bytes()
    assert command("classify", archive, "--fs", 360, "--out", archive)[0] == 0
    assert (archive / "batch.csv").read_bytes() == before
    assert len(pd.read_csv(archive / "batch_2.csv")) == 5


def test_processes_give_the_serial_results_though_one_is_killed(command, archive, tmp_path):
    command("classify", archive, "--out", tmp_path / "serial")
    others = set(multiprocessing.active_children())

    def kill_one():
        wait_until(lambda: set(multiprocessing.active_children()) - others).pop().kill()

    killer = threading.Thread(target=kill_one)
    killer.start()
    assert command("classify", archive, "--out", tmp_path / "spread", "--jobs", 2)[0] == 0
    killer.join()
    assert contents(tmp_path / "spread") == contents(tmp_path / "serial")


def test_a_cluster_gives_the_serial_results_though_a_worker_is_killed(command, archive, tmp_path):
    distributed = pytest.importorskip("distributed")
    for number in range(4, 12):
        shutil.copy(archive / "r0.hea", archive / f"r{number}.hea")
    (archive / "bad.edf").write_bytes(b"")
    command("classify", archive, "--out", tmp_path / "serial")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        cluster = distributed.LocalCluster(
            n_workers=0, scheduler_kwargs={"dashboard": False}, silence_logs=50, **local
        )
        address = stack.enter_context(cluster).scheduler_address
        start = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        start += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        workers = []
        for name in "01":
            options = ["--nthreads=1", f"--name=worker{name}"]
            workers.append(stack.enter_context(subprocess.Popen(start + options, env=environment)))
            stack.callback(workers[-1].kill)
        cluster.wait_for_workers(2, timeout=120)
        doomed = next(w for w in cluster.scheduler.workers.values() if w.name == "worker0")

        class KillMidway(distributed.SchedulerPlugin):
            """In the scheduler's own loop, since a thread that polls can miss so short a batch."""

            def transition(self, key, start, finish, *_, **__):
                if finish == "memory" and doomed.processing:
                    workers[0].kill()

        cluster.scheduler.add_plugin(KillMidway())
        status = command("classify", archive, "--out", tmp_path / "dask", "--scheduler", address)[0]
        assert status == 1 and workers[0].wait(30) != 0
    found, expected = contents(tmp_path / "dask"), contents(tmp_path / "serial")
    # A job that was written, and then lost with its worker, is found unchanged by the next.
    found["batch.csv"] = found["batch.csv"].replace(b",skipped,", b",done,")
    assert found == expected


def test_a_cluster_that_loses_every_worker_says_so_and_stops(
    command, archive, tmp_path, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("ecgdvc.batch.spread._WAIT_FOR_LOST_WORKERS_S", 0.5)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(
        n_workers=0, scheduler_kwargs={"dashboard": False}, **local
    ) as cluster:
        start = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        start += ["--no-nanny", "--nthreads=1", "--host=127.0.0.1"]
        start += ["--dashboard-address=127.0.0.1:0", "--no-dashboard"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        with subprocess.Popen(start, env=environment) as worker:

            def kill_it():
                try:
                    wait_until(lambda: cluster.scheduler.tasks)
                finally:
                    worker.kill()

            threading.Thread(target=kill_it).start()
            options = ("--out", tmp_path / "out", "--scheduler", cluster.scheduler_address)
            status, _, error = command("classify", archive, *options)
    assert status == 1 and "every worker is gone" in error and "lost every worker" in error
    assert "failed" in statuses(tmp_path / "out").values()


def test_strips_in_a_batch_give_what_each_gives_alone(command, archive, tmp_path):
    assert command("classify", archive, "--out", tmp_path / "together")[0] == 0
    for header in archive.glob("*.hea"):
        assert command("classify", header, "--out", tmp_path / "alone")[0] == 0
    together = contents(tmp_path / "together")
    assert together.pop("batch.csv") and together == contents(tmp_path / "alone")


def test_workers_end_with_a_terminated_command(tmp_path, save_wfdb, heart):
    for name in "abcd":
        save_wfdb(np.tile(heart[0], (30, 1)), f"long/{name}")
    arguments = ["classify", tmp_path / "long", "--jobs", "2", "--out", tmp_path / "out"]
    parent = psutil.Popen([sys.executable, "-m", "ecgdvc", *arguments])
    while len(children := parent.children()) < 3:  # the third tracks their resources
        assert parent.poll() is None
        time.sleep(0.02)
    parent.terminate()
    parent.wait()
    alive = psutil.wait_procs(children, timeout=30)[1]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
