"""Equations 4 to 15, each against the same equation in plain loops."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dinword.dsp.mel import hz_to_mel
from dinword.prefest import em
from dinword.prefest.observation import axis_mel, distribution, widths_hz
from dinword.prefest.tones import POINTS, TAIL, build_combs, envelope_hz, flattened, shapes

RATE, F0S_HZ, HARMONICS, WIDTH_MEL = 8000, (130.0, 210.0, 700.0), 8, 30.0
COMBS = build_combs(RATE, F0S_HZ, HARMONICS, WIDTH_MEL, False)
AXIS = axis_mel(RATE)


def plain_shape(envelope, f0_hz):
    """Equations 8 and 9."""
    points = envelope_hz(RATE)
    heights = [
        np.interp(h * f0_hz, points, envelope) if points[0] <= h * f0_hz < RATE / 2 else 0
        for h in range(1, HARMONICS + 1)
    ]
    return np.array(heights) / sum(heights)


def plain_gaussian(f0_hz, h):
    bell = np.exp(-((AXIS - hz_to_mel(min(h * f0_hz, RATE / 2))) ** 2) / (2 * WIDTH_MEL**2))
    return (1 - TAIL) * bell / bell.sum() + TAIL / len(AXIS)


GAUSSIANS = np.array([[plain_gaussian(f0_hz, h + 1) for h in range(HARMONICS)] for f0_hz in F0S_HZ])


def plain_mixture(w, c, noise_weights, noises):
    """Equations 4 to 6, for one frame."""
    tones = sum(w[f, m] * c[f, m, h] * GAUSSIANS[f, h] for f, m, h in product(*map(range, c.shape)))
    return tones + sum(weight * noise for weight, noise in zip(noise_weights, noises, strict=True))


def plain_em(observed, envelopes, noises, w0, noise_w0, beta_w, beta_mu, iterations):
    """One frame. A `beta_mu` of None stands for infinity."""
    c0 = np.array([[plain_shape(envelope, f0_hz) for envelope in envelopes] for f0_hz in F0S_HZ])
    w, c, noise_w = w0, c0, noise_w0
    for _ in range(iterations):
        mixture = plain_mixture(w, c, noise_w, noises)
        w_ml, c_ml = np.zeros(w.shape), np.zeros(c.shape)
        for f, m in product(*map(range, w.shape)):
            tone = sum(c[f, m, h] * GAUSSIANS[f, h] for h in range(HARMONICS))
            w_ml[f, m] = np.sum(observed * w[f, m] * tone / mixture)  # equation 13
            for h in range(HARMONICS):
                c_ml[f, m, h] = np.sum(observed * w[f, m] * c[f, m, h] * GAUSSIANS[f, h] / mixture) / w_ml[f, m]  # 14
        noise_ml = np.array([np.sum(observed * v * noise / mixture) for v, noise in zip(noise_w, noises, strict=True)])
        w, noise_w = (w_ml + beta_w * w0) / (1 + beta_w), (noise_ml + beta_w * noise_w0) / (1 + beta_w)  # equation 11
        if beta_mu is not None:
            c = (w_ml[..., None] * c_ml + beta_mu * c0) / (w_ml[..., None] + beta_mu)  # equation 12
    return w, c, noise_w


def problem(seed, frames=2, models=3, noises=2):
    """The observation, envelopes, noises and prior."""
    rng = np.random.default_rng(seed)

    def draw(*shape):
        return rng.uniform(0.1, 1, shape).astype(np.float32) ** 3

    tones, of_noises = np.split(distribution(draw(frames, len(F0S_HZ) * models + noises)), [len(F0S_HZ) * models], 1)
    prior = em.Weights(tones.reshape(frames, -1, models), of_noises)
    return (
        distribution(draw(frames, len(AXIS))),
        draw(frames, models, POINTS),
        distribution(draw(noises, len(AXIS))),
        prior,
    )


def estimate(observed, tones, noises, prior, beta_w, iterations):
    """With any w0 at all: each F0 is a kind of its own."""
    factored = em.Prior(np.eye(len(F0S_HZ), dtype=np.float32)[None], prior.tones, prior.noises)
    return em.estimate(observed, tones, noises, factored, beta_w, iterations)


def tone_models(envelopes, beta_mu):
    rows, apart = np.concatenate(envelopes), em.Windows(width=envelopes.shape[1], step=envelopes.shape[1])
    return em.FixedShapes(rows, apart, COMBS) if beta_mu is None else em.AdaptedShapes(rows, apart, COMBS, beta_mu)


def test_equations_8_to_10():
    envelopes = flattened(problem(0)[1][0], voiced=np.array([True, False, True]))
    found = shapes(envelopes, COMBS)
    for f, m in product(range(3), (0, 2)):
        np.testing.assert_allclose(found[f, m], plain_shape(problem(0)[1][0, m], F0S_HZ[f]), atol=1e-6)
    np.testing.assert_allclose(found[1, 1], np.full(HARMONICS, 1 / HARMONICS), atol=1e-6)


def test_a_smooth_model_is_its_envelope_without_ripple():
    smooth = build_combs(RATE, F0S_HZ, 64, 24.0, True).kernel[-POINTS:]
    density = (np.ones(POINTS) @ smooth / widths_hz(RATE))[8:-8]
    assert density.std() < 0.02 * density.mean()


@pytest.mark.parametrize(("beta_w", "beta_mu", "noises"), list(product((0, 0.4), (None, 0.05), (0, 2))))
def test_equations_4_to_7_and_11_to_15(beta_w, beta_mu, noises):
    observed, envelopes, noise_models, prior = problem(1, noises=noises)
    tones = tone_models(envelopes, beta_mu)
    found = estimate(observed, tones, noise_models, prior, beta_w, 3)
    assert found.tones.dtype == np.float32
    for t in range(len(observed)):
        w, c, noise_w = plain_em(
            observed[t], envelopes[t], noise_models, prior.tones[t], prior.noises[t], beta_w, beta_mu, 3
        )
        np.testing.assert_allclose(found.tones[t], w, rtol=1e-3)
        np.testing.assert_allclose(found.noises[t], noise_w, rtol=1e-3)
        np.testing.assert_allclose(found.dominance[t], [sum(w[:, m]) for m in range(3)], rtol=1e-3)
        assert found.tones[t].sum() + found.noises[t].sum() == pytest.approx(1, abs=1e-5)
        if beta_mu is not None:
            np.testing.assert_allclose(tones.shapes[t], c, atol=1e-5)


@pytest.mark.parametrize("beta_mu", [None, 0.05])
@pytest.mark.parametrize("step", [0, 1, 2])
def test_windows_that_share_rows_give_what_copies_of_them_would(step, beta_mu):
    observed, envelopes, noises, prior = problem(5, frames=4)
    windows = em.Windows(width=3, step=step)
    rows = np.concatenate(envelopes)[windows.rows(0, 4)]
    copies = np.array([rows[step * t : step * t + 3] for t in range(4)])
    shared = (
        em.FixedShapes(rows, windows, COMBS) if beta_mu is None else em.AdaptedShapes(rows, windows, COMBS, beta_mu)
    )
    found, expected = (estimate(observed, t, noises, prior, 0.1, 3) for t in (shared, tone_models(copies, beta_mu)))
    np.testing.assert_allclose(found.tones, expected.tones, rtol=1e-4)


def test_a_large_beta_holds_the_shapes_fixed():
    observed, envelopes, noises, prior = problem(2)
    held, fixed = (estimate(observed, tone_models(envelopes, b), noises, prior, 0.1, 5) for b in (1e6, None))
    np.testing.assert_allclose(held.tones, fixed.tones, rtol=1e-3)


@pytest.mark.parametrize("beta_mu", [None, 1e3])
def test_em_recovers_known_weights(beta_mu):
    _, envelopes, noises, prior = problem(3, frames=1, noises=1)
    truth = np.array([[0.4, 0, 0.1], [0, 0.25, 0], [0.05, 0, 0]])
    c0 = np.array([[plain_shape(envelope, f0_hz) for envelope in envelopes[0]] for f0_hz in F0S_HZ])
    observed = plain_mixture(truth, c0, [0.2], noises)[None].astype(np.float32)
    found = estimate(observed, tone_models(envelopes, beta_mu), noises, prior, 0, 3000)
    np.testing.assert_allclose(found.tones[0], truth, atol=0.01)
    assert found.noises[0, 0] == pytest.approx(0.2, abs=0.005)


@given(seed=st.integers(0, 999), beta_w=st.sampled_from([0, 0.02, 1]), beta_mu=st.sampled_from([None, 0.01, 1]))
def test_em_never_lowers_the_posterior(seed, beta_w, beta_mu):
    observed, envelopes, noises, prior = problem(seed, frames=1)
    c0, posteriors = shapes(envelopes, COMBS)[0], []
    for iterations in range(7):
        tones = tone_models(envelopes, beta_mu)
        found = estimate(observed, tones, noises, prior, beta_w, iterations) if iterations else prior
        c = c0 if beta_mu is None else tones.shapes[0]
        likelihood = observed[0] @ np.log(plain_mixture(found.tones[0], c, found.noises[0], noises))
        of_weights = np.sum(prior.tones * np.log(found.tones)) + np.sum(prior.noises * np.log(found.noises))
        of_shapes = np.sum(c0[c0 > 0] * np.log(c[c0 > 0]))
        posteriors.append(likelihood + beta_w * of_weights + (beta_mu or 0) * of_shapes)
    assert np.diff(posteriors).min() > -1e-5
    assert posteriors[-1] > posteriors[0] + 1e-3


def test_a_losing_weight_never_becomes_denormal_and_an_absent_one_stays_zero():
    _, envelopes, noises, prior = problem(4, frames=1, noises=0)
    prior.tones[..., 2] = 0
    observed = COMBS.gaussians[2, :1]
    found = estimate(observed, tone_models(envelopes, None), noises, prior, 0, 200)
    assert found.tones[..., :2].min() > 1e-30
    assert not found.tones[..., 2].any()
