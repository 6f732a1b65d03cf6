import numpy as np
import pytest

from ecgdvc.models.sda.mfswt import inverse_mfswt, mfswt, mfswt_images


@pytest.mark.parametrize("length", [16, 63, 252])
def test_it_inverts(length):
    noise = np.random.default_rng(length).normal(size=(3, length))
    segments = np.vstack([noise, noise.cumsum(axis=1) + 5, np.zeros((1, length))])
    np.testing.assert_allclose(inverse_mfswt(mfswt(segments)), segments, atol=1e-9)


def test_a_row_follows_the_formula_of_the_paper():
    times = np.arange(32)
    segment = np.sin(2 * np.pi * 4 * times / 32) + np.random.default_rng(0).normal(0, 0.2, 32)
    row = np.zeros(32, complex)
    for k in range(-16, 16):
        before, here, after = (
            segment @ np.exp(-2j * np.pi * (k + i) * times / 32) for i in (-1, 0, 1)
        )
        q = 4 + np.sign(round(abs(after) - abs(before), 9))
        row += here * np.exp(-(((k - 6) / q) ** 2) / 2) * np.exp(2j * np.pi * k * times / 32) / 32
    np.testing.assert_allclose(mfswt(segment[None], np.array([6]))[0, 0], row, atol=1e-9)


def test_the_image_is_brightest_at_the_time_of_a_burst():
    times = np.arange(252, dtype=np.float32)
    burst = np.exp(-(((times - 183) / 10) ** 2)) * np.cos(2 * np.pi * 12 * times / 252)
    image = mfswt_images(burst[None], np.arange(30), columns=42)[0]
    row, column = np.unravel_index(image.argmax(), image.shape)
    assert abs(row - 12) <= 3  # a slice is about 12 bins wide here
    assert column == 183 // 6
