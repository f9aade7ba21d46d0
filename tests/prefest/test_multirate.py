"""Equations 1 to 3."""

import numpy as np
import pytest

from dinword.dsp.frames import frames
from dinword.prefest.multirate import LONGEST_WINDOW_S, SHORTENING, Octave, filter_bank, fixed_points
from dinword.prefest.observation import axis_hz, distribution, spectra


def sinusoids(hz, amplitudes, rate, seconds=0.3):
    phases = 2 * np.pi * np.outer(hz, np.arange(round(seconds * rate)) / rate) + np.arange(len(hz))[:, None]
    return (np.asarray(amplitudes) @ np.cos(phases)).astype(np.float32)


def components_of(samples, rate, frame, above):
    found = [fixed_points(octave) for octave in filter_bank(samples, rate)]
    pairs = [pair for c in found for pair in zip(c.hz[c.frame == frame], c.amplitude[c.frame == frame], strict=True)]
    return np.array(sorted(pair for pair in pairs if pair[1] > above))


def test_equation_1_against_the_derivative_of_a_plain_fourier_sum():
    rate, frame = 8000, 10
    samples = np.random.default_rng(0).normal(size=2000).astype(np.float32)
    top = next(filter_bank(samples, rate))
    half_s = round(LONGEST_WINDOW_S * SHORTENING**2 * rate / 2) / rate

    def output(omega, t):
        return sum(
            x * (1 + np.cos(np.pi * (n / rate - t) / half_s)) * np.exp(-1j * omega * n / rate)
            for n, x in enumerate(samples.tolist())
            if abs(n / rate - t) < half_s
        )

    t, dt = 0.0125 + 0.01 * frame, 1e-7
    for index in (3, 40, 77):
        omega = 2 * np.pi * float(top.centres_hz[index])
        x, slope = output(omega, t), (output(omega, t + dt) - output(omega, t - dt)) / (2 * dt)
        expected = omega + (x.real * slope.imag - x.imag * slope.real) / (x.real**2 + x.imag**2)
        assert top.instantaneous_hz[frame, index] == pytest.approx(expected / (2 * np.pi), abs=0.02)
        assert top.amplitude[frame, index] == pytest.approx(abs(x) / (half_s * rate), rel=1e-3)


def test_equation_2_keeps_only_downward_crossings_inside_the_band():
    centres = np.arange(100.0, 800, 100)
    excess = np.array([[30.0, -10, -5, 20, 10, 10, -10]])  # down at 175, up at 320, and down at 650
    points = fixed_points(Octave((0, 600), centres, np.arange(7.0)[None], centres + excess))
    assert (points.frame.tolist(), points.hz.tolist(), points.amplitude.tolist()) == ([0], [175], [0.75])


@pytest.mark.parametrize("rate", [8000, 16000])
def test_every_harmonic_is_found_once_with_its_amplitude(rate):
    hz = np.arange(113.0, rate / 2 - 100, 113)  # in every octave, and close to the joins between them
    amplitudes = np.random.default_rng(0).uniform(0.5, 1, len(hz))
    found = components_of(sinusoids(hz, amplitudes, rate), rate, frame=12, above=0.2)
    np.testing.assert_allclose(found[:, 0], hz, atol=2)
    np.testing.assert_allclose(found[:, 1], amplitudes, rtol=0.1)


def test_halving_the_rate_leaves_no_alias():
    top, *lower = filter_bank(sinusoids([5100.0], [1], 16000), 16000)
    assert top.amplitude[12].max() > 0.9
    assert max(octave.amplitude[12].max() for octave in lower) < 1e-3


def test_all_levels_share_the_frames_of_the_front_end():
    click = np.zeros(4000, np.float32)
    click[200 + 160 * 7] = 1  # the centre of frame 7
    for octave in filter_bank(click, 16000):
        assert len(octave.amplitude) == len(frames(click, 16000))
        assert octave.amplitude.sum(axis=1).argmax() == 7


@pytest.mark.parametrize(("kind", "exponent"), [("fixed_points", 1), ("fixed_points", 2), ("full", 2)])
def test_equation_3_shares_a_frame_among_its_components(kind, exponent):
    observed = distribution(spectra(sinusoids([400.0, 700.0], [3, 1], 8000), 8000, kind, exponent))[12]
    shares = [observed[np.abs(axis_hz(8000) - hz) < 60].sum() for hz in (400, 700)]
    assert observed.sum() == pytest.approx(1)
    np.testing.assert_allclose(shares, np.array([3**exponent, 1]) / (3**exponent + 1), atol=0.04)
