import functools
import http.server
import threading
from pathlib import Path
from types import SimpleNamespace
from urllib.error import URLError

import pytest
import torch
import torchvision
from ruamel.yaml import YAML

from ecgdvc.errors import EcgdvcError
from ecgdvc.models.alexnet.backbones import ImageFeatures, draw
from ecgdvc.models.base import Example
from ecgdvc.models.registry import build_model
from ecgdvc.training.run import Run, TrainingSettings

PARAMS = YAML(typ="safe").load(Path(__file__).parents[2] / "params.yaml")
SEGMENTS = torch.rand(3, 200, generator=torch.Generator().manual_seed(0))


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    def refuse(*_, **__):
        raise URLError("no network")

    monkeypatch.setattr("torchvision.models._api.load_state_dict_from_url", refuse)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A torchvision AlexNet, the file of its weights, and our own to load them into."""
    network, path = (
        torchvision.models.alexnet().eval(),
        tmp_path_factory.mktemp("w") / "alexnet.pth",
    )
    torch.save(network.state_dict(), path)
    yield SimpleNamespace(
        network=network, path=path, ours=ImageFeatures("alexnet", "fc6", 256).eval()
    )
    path.unlink()


@pytest.mark.parametrize(("layer", "index"), [("fc6", 1), ("fc7", 4)])
def test_a_weights_file_gives_the_activations_of_torchvision(made, layer, index):
    made.ours.layer = layer
    made.ours.load_pretrained(str(made.path))
    seen = []
    made.network.classifier[index].register_forward_hook(lambda *call: seen.append(call[2].clone()))
    preset = torchvision.models.AlexNet_Weights.IMAGENET1K_V1.transforms()
    made.network(torchvision.transforms.Normalize(preset.mean, preset.std)(draw(SEGMENTS, 256)))
    torch.testing.assert_close(made.ours(SEGMENTS), seen[0])


def test_imagenet_weights_are_downloaded(made, monkeypatch, tmp_path):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=made.path.parent)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def from_loopback(url, **options):
            assert url == torchvision.models.AlexNet_Weights.IMAGENET1K_V1.url
            local = f"http://127.0.0.1:{server.server_port}/{made.path.name}"
            return torch.hub.load_state_dict_from_url(local, str(tmp_path), **options)

        monkeypatch.setattr("torchvision.models._api.load_state_dict_from_url", from_loopback)
        made.ours.network.features[0].weight.zero_()
        made.ours.load_pretrained("imagenet")
        server.shutdown()
    (tmp_path / made.path.name).unlink()
    assert torch.equal(made.ours.network.features[0].weight, made.network.features[0].weight)


def test_training_without_weights_stops_and_names_the_options():
    settings = PARAMS["models"]["alexnet"]
    model = build_model(
        "alexnet", settings["features"], settings["train"] | {"backbone": "alexnet"}
    )
    example = Example("a", {"inputs": SEGMENTS.numpy()}, torch.arange(3).numpy())
    with pytest.raises(
        EcgdvcError, match="could not download.*file.*efficientnet_lite0.*random.*raw"
    ):
        model.fit([example], [], Run(TrainingSettings.parse(PARAMS["training"], "training")))


def test_files_that_are_not_its_weights_are_refused(made, tmp_path):
    (tmp_path / "text.pth").write_text("not weights")
    torch.save({"other": torch.zeros(1)}, tmp_path / "other.pth")
    for name, fault in [
        ("absent", "no weights file"),
        ("text", "not a readable"),
        ("other", "does not hold"),
    ]:
        with pytest.raises(EcgdvcError, match=fault):
            made.ours.load_pretrained(str(tmp_path / f"{name}.pth"))


def test_a_ramp_is_drawn_as_the_rising_diagonal():
    ink = (draw(torch.linspace(0, 1, 200)[None], 64)[0, 0] == 0).nonzero()
    assert set(ink[:, 1].tolist()) == set(range(64))
    assert (ink.sum(dim=1) - 63).abs().max() <= 1
