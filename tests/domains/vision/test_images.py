import numpy as np
import pytest
import torch

from dalex_cli.data.cifar.batches import LabelledImages
from dalex_cli.domains.vision.images import DeviceImages

PIXELS = np.random.default_rng(0).integers(1, 256, size=(1500, 3, 32, 32), dtype=np.uint8)
LABELS = (np.arange(1500) % 10).astype(np.uint8)
IMAGES = DeviceImages(LabelledImages(PIXELS, LABELS), torch.device("cpu"))
CASES = [1499, 0, 7, 7, *range(100, 140)]


def test_plain_crops_are_the_images():
    pixels, labels = IMAGES.plain().batch(torch.tensor(CASES))
    assert pixels.dtype == torch.uint8
    assert np.array_equal(pixels, PIXELS[CASES])
    assert np.array_equal(labels, LABELS[CASES])


def test_a_batch_equals_padding_cropping_and_flipping_one_image_at_a_time():
    crops = IMAGES.augmented(np.random.default_rng(1), flip=True)
    for case, pixels in zip(CASES, crops.batch(torch.tensor(CASES))[0], strict=True):
        canvas = np.zeros((3, 40, 40), dtype=np.uint8)
        canvas[:, 4:36, 4:36] = PIXELS[case]
        top, left = crops.tops[case].item(), crops.lefts[case].item()
        expected = canvas[:, top : top + 32, left : left + 32]
        assert np.array_equal(pixels, expected[..., ::-1] if crops.mirrored[case] else expected)


@pytest.mark.parametrize(("flip", "share"), [(True, 0.5), (False, 0)])
def test_every_shift_occurs_and_half_are_flipped(flip, share):
    crops = IMAGES.augmented(np.random.default_rng(2), flip=flip)
    shifts = set(zip(crops.tops.tolist(), crops.lefts.tolist(), strict=True))
    assert shifts == {(top, left) for top in range(9) for left in range(9)}
    assert crops.mirrored.double().mean() == pytest.approx(share, rel=0.1)
