"""Sound and pictures, compressed into data URIs. No text is drawn here: the browser has the fonts."""

import base64
import io

import numpy as np
import soundfile
from PIL import Image

from dinword.arrays import Floats
from dinword.dsp.frames import FRAME_S, decibels, power_spectra, pre_emphasise

RANGE_DB = 55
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
    """From 0 Hz to half the rate, over exactly the time of `samples`."""
    centred = np.pad(pre_emphasise(_unit_peak(samples), PRE_EMPHASIS), round(FRAME_S * rate / 2))
    levels = decibels(power_spectra(centred, rate))
    file = io.BytesIO()
    _picture(1 + (levels - levels.max()) / RANGE_DB).save(file, "JPEG", quality=70)
    return _uri("image/jpeg", file)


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
