import numpy as np
import pytest

from dinword.adaptive.features import frames_of
from dinword.adaptive.harmonics import best_combs
from dinword.adaptive.spectra import band_count
from dinword.dsp.frames import power_spectra
from dinword.dsp.mel import mel_spectra


def vowel(pitch_hz, rate):
    hz, time_s = np.arange(pitch_hz, rate / 2, pitch_hz)[:, None], np.arange(rate // 4) / rate
    return (np.cos(2 * np.pi * hz * time_s + hz**2) * np.sqrt(pitch_hz) / (300 + hz)).sum(axis=0).astype(np.float32)


@pytest.mark.parametrize("pitch_hz", [150, 250, 400])
def test_the_best_comb_has_the_pitch_of_a_vowel(pitch_hz):
    harmonicity, found_hz = best_combs(power_spectra(vowel(pitch_hz, 16000), 16000), 16000)
    assert harmonicity.min() > 0.3 and np.median(found_hz) == pytest.approx(pitch_hz, rel=0.03)


@pytest.mark.parametrize("rate", [8000, 16000])
def test_a_high_vowel_has_the_spectrum_of_a_low_one(rate):
    def distance(spectra_of):
        low, high = (np.log(spectra_of(vowel(pitch_hz, rate)).mean(axis=0))[4:-2] for pitch_hz in (100, 400))
        return np.std(high - low)

    plain = distance(lambda samples: mel_spectra(samples, rate, band_count(rate)))
    assert distance(lambda samples: frames_of(samples, rate).spectra) < plain / 3


def test_noise_and_a_low_voice_are_left_as_they_are():
    for samples in (vowel(150, 16000), np.random.default_rng(0).standard_normal(4000, np.float32)):
        assert np.allclose(frames_of(samples, 16000).spectra, mel_spectra(samples, 16000, band_count(16000)), rtol=1e-4)
