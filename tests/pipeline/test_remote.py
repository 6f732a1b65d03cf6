import shutil

import boto3
import pytest
from moto.server import ThreadedMotoServer

KEYS = {"AWS_ACCESS_KEY_ID": "dummy-id", "AWS_SECRET_ACCESS_KEY": "dummy-secret"}


@pytest.fixture
def s3(monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    keys = {name.lower(): value for name, value in KEYS.items()}
    boto3.client("s3", "us-east-1", endpoint_url=endpoint, **keys).create_bucket(Bucket="team")
    yield ["URL=s3://team/cache", f"ENDPOINT={endpoint}"]
    server.stop()


@pytest.fixture
def folder(tmp_path):
    return [f"URL={tmp_path / 'team cache'}"]


@pytest.mark.parametrize("kind", ["folder", "s3"])
def test_a_second_clone_trains_nothing_and_receives_an_experiment(project, kind, request, tmp_path):
    address = request.getfixturevalue(kind)
    project.make("remote", *address, **KEYS)
    project.commit()
    project.run("git", "grep", "-e", "dummy-", "HEAD", fails=True)
    project.run("dvc", "push")  # for S3, with the keys that `make remote` kept
    project.run("git", "clone", "--bare", ".", tmp_path / "origin.git")

    other = project.clone(tmp_path / "other")
    other.run("dvc", "pull", **KEYS)
    assert other.stages_run() == []

    setting = "models.centroid.train.rhythm_weight=0.01"
    project.run("dvc", "exp", "run", "--name", "shape", "-S", setting)
    project.run("dvc", "exp", "push", (tmp_path / "origin.git").as_uri(), "shape")
    other.run("dvc", "exp", "pull", (tmp_path / "origin.git").as_uri(), "shape", **KEYS)
    other.run("dvc", "exp", "apply", "shape")
    weights = "models/centroid/means.safetensors"
    assert (other.path / weights).read_bytes() == (project.path / weights).read_bytes()
    assert other.metrics() == project.metrics()


def test_make_computes_what_a_partly_filled_remote_lacks(project, folder, tmp_path):
    project.make("remote", *folder)
    project.commit()
    project.run("dvc", "push", "fetch", "preprocess", "beats", "train@centroid")
    shutil.rmtree(tmp_path / "team cache/runs", ignore_errors=True)
    # Half of an output is worse than none of it.
    table = (project.path / "data/beats/mitdb.parquet").read_bytes()
    next(
        p for p in (tmp_path / "team cache").glob("files/*/*/*") if p.read_bytes() == table
    ).unlink()

    other = project.clone(tmp_path / "other")
    output = other.make()
    assert "Running stage 'beats'" in output and "Running stage 'train" not in output
    assert other.metrics() == project.metrics()


def test_keys_in_an_address_are_refused(project):
    output = project.make("remote", "URL=s3://id:secret@team/cache", fails=True)
    assert "the address is committed" in output
    assert "secret" not in (project.path / ".dvc/config").read_text()
