"""Sound and pictures, compressed into data URIs. No text is drawn here: the browser has the fonts."""

import base64
import io

import numpy as np
import soundfile
from PIL import Image

from dinword.core.arrays import Floats
from dinword.dsp.frames import FRAME_S, decibels, power_spectra, pre_emphasise
from dinword.dsp.mel import hz_to_mel, mel_to_hz

RANGE_DB = 55
BLANK_PERCENTILE = 20  # so that speech still stands out from loud noise
SPECTROGRAM_ROWS = 160
MARKED_HZ = (250, 1000, 2000, 4000)
PRE_EMPHASIS = 0.9  # lifts the upper formants into view
LARGEST_MAP = 200  # pixels a side
WAVEFORM_POINTS = 200
PEAK = 0.7  # leaves room for the codec's overshoot
_PALETTE = np.array([(255, 255, 250), (200, 230, 200), (90, 180, 195), (40, 95, 165), (10, 20, 70)])  # weak to strong
_BLANK = (228, 228, 228)


def audio_uri(samples: Floats, rate: int) -> str:
    """MP3, which every browser plays."""
    file = io.BytesIO()
    soundfile.write(
        file, PEAK * _unit_peak(samples), rate, format="MP3", bitrate_mode="CONSTANT", compression_level=0.8
    )
    return _uri("audio/mpeg", file)


def spectrogram_uri(samples: Floats, rate: int) -> str:
    """On the mel axis up to half the rate, over exactly the time of `samples`."""
    centred = np.pad(pre_emphasise(_unit_peak(samples), PRE_EMPHASIS), round(FRAME_S * rate / 2))
    spectra = decibels(power_spectra(centred, rate))
    rows = mel_to_hz(np.linspace(0, hz_to_mel(rate / 2), SPECTROGRAM_ROWS))
    bins = np.linspace(0, rate / 2, spectra.shape[1])
    levels = np.array([np.interp(rows, bins, spectrum) for spectrum in spectra])
    floor = max(levels.max() - RANGE_DB, np.percentile(levels, BLANK_PERCENTILE))
    file = io.BytesIO()
    _picture((levels - floor) / (levels.max() - floor or 1)).save(file, "JPEG", quality=70)
    return _uri("image/jpeg", file)


def heights(rate: int) -> dict[int, float]:
    """Where some frequencies lie in a spectrogram, from 0 at its foot to 1."""
    return {hz: float(hz_to_mel(hz) / hz_to_mel(rate / 2)) for hz in MARKED_HZ if hz < rate / 2}


def map_uri(strengths: Floats) -> str:
    """Of (frame, template frame) values from 0 to 1; blank where they are not finite."""
    picture = _picture(strengths)
    picture.thumbnail((LARGEST_MAP, LARGEST_MAP))
    file = io.BytesIO()
    picture.quantize(32).save(file, "PNG")
    return _uri("image/png", file)


def waveform(samples: Floats) -> list[float]:
    """The peaks of equal stretches, from 0 to 1."""
    stretches = np.array_split(np.abs(_unit_peak(samples)), WAVEFORM_POINTS)
    return [float(stretch.max(initial=0)) for stretch in stretches]


def _unit_peak(samples: Floats) -> Floats:
    return samples / (np.abs(samples).max(initial=0) or 1)


def _picture(strengths: Floats) -> Image.Image:
    """The first axis runs to the right and the second upwards."""
    upright = strengths.T[::-1]
    stops = np.linspace(0, 1, len(_PALETTE))
    colours = np.stack([np.interp(upright, stops, channel) for channel in _PALETTE.T], axis=-1)
    return Image.fromarray(np.where(np.isfinite(upright)[..., None], colours, _BLANK).astype(np.uint8))


def _uri(media_type: str, file: io.BytesIO) -> str:
    return f"data:{media_type};base64,{base64.b64encode(file.getvalue()).decode()}"
