import pytest
import torch
from torch import nn

from dalex_cli.domains.vision import build_network


@pytest.mark.parametrize(("name", "count"), [("vgg16", 14_728_266), ("resnet18", 11_173_962)])
def test_the_papers_networks_have_their_published_size_and_use_all_of_it(name, count):
    network = build_network(name)
    assert sum(parameter.numel() for parameter in network.parameters()) == count
    logits = network(255 * torch.rand(2, 3, 32, 32, generator=torch.Generator().manual_seed(0)))
    assert logits.shape == (2, 10)
    logits.square().sum().backward()
    assert all(parameter.grad.isfinite().all() for parameter in network.parameters())


def test_initial_weights_are_those_that_pytorch_gives_for_the_seed():
    ours, theirs = build_network("small-cnn", seed=5), build_network("small-cnn", seed=6)
    assert not torch.equal(ours[1].weight, theirs[1].weight)
    with torch.random.fork_rng(devices=[]):
        torch.default_generator.manual_seed(5)
        for layer in theirs.modules():
            if isinstance(layer, nn.Conv2d | nn.BatchNorm2d | nn.Linear):
                layer.reset_parameters()
    torch.testing.assert_close(ours.state_dict(), theirs.state_dict())


def test_a_network_normalises_its_own_input():
    white = torch.full((1, 3, 32, 32), 255, dtype=torch.uint8)
    normalised = build_network("small-cnn")[0](white)
    expected = [(1 - 0.4914) / 0.2023, (1 - 0.4822) / 0.1994, (1 - 0.4465) / 0.2010]
    assert normalised[0, :, 9, 20].tolist() == pytest.approx(expected)


def test_an_unknown_network_is_named():
    with pytest.raises(ValueError, match=r"'vgg19' is not a network.*vgg16"):
        build_network("vgg19")
