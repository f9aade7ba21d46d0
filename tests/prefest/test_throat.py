import numpy as np
import pytest
import soundfile

from dinword.audio.resampling import resampled
from dinword.core.speech import Period, Sound
from dinword.dsp.envelopes import analyse
from dinword.prefest import throat

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RATE = 8000
F0S_HZ = np.geomspace(70, 400, 28)


def beside_silence(sensor):
    return Sound(np.zeros(len(sensor), np.float32), RATE, np.float32(sensor))


def test_each_frame_has_its_own_pitch_through_hum_and_an_offset():
    true_hz = np.repeat(F0S_HZ[[4, 20, 12]], 2400)
    phase = 2 * np.pi * np.cumsum(true_hz) / RATE
    voice = sum(np.sin(h * phase) / h for h in range(1, 5))
    sensor = 1e-6 * (voice + 3 + 0.5 * np.sin(2 * np.pi * 50 * np.arange(len(voice)) / RATE))
    found = throat.pitch_salience(beside_silence(sensor), 0.1, 70, F0S_HZ).argmax(axis=1)
    assert (found[:17] == 4).all() and (found[21:47] == 20).all() and (found[51:] == 12).all()


def test_hiss_and_a_dead_sensor_favour_no_pitch():
    hiss = throat.pitch_salience(beside_silence(np.random.default_rng(0).normal(size=RATE)), 0, 90, F0S_HZ)
    assert abs(hiss.mean(axis=0)).max() < 0.1
    dead = throat.pitch_salience(beside_silence(np.zeros(50)), 0, 5, F0S_HZ)
    assert dead.shape == (5, 28) and not dead.any()


def test_the_period_is_cut_to_the_voice():
    time_s = np.arange(RATE) / RATE
    sensor = np.sin(2 * np.pi * 300 * time_s) * np.where(abs(time_s - 0.5) < 0.1, 1, 0.05)
    sensor += np.sin(2 * np.pi * 60 * time_s) + np.sin(2 * np.pi * 2500 * time_s)
    assert throat.voiced_period(beside_silence(sensor), Period(0.1, 0.9)) == pytest.approx((0.37, 0.63), abs=0.015)


@pytest.mark.parametrize("speaker", ["p00", "p21", "p38"])
def test_a_real_throat_microphone_gives_the_pitch_that_world_finds_in_the_air(speaker, real_audio):
    air, sensor = (
        resampled(*soundfile.read(real_audio / f"taps/{speaker}_u00_{kind}.wav", dtype="float32"), RATE)[: 3 * RATE]
        for kind in ("am", "tm")
    )
    true_hz = analyse(air, RATE).f0_hz
    found_hz = F0S_HZ[throat.pitch_salience(beside_silence(sensor), 0, len(true_hz), F0S_HZ).argmax(axis=1)]
    assert np.mean(abs(np.log(found_hz[true_hz > 0] / true_hz[true_hz > 0])) < 0.1) > 0.8
