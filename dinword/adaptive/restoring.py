"""A template from a take that was heard in noise, with what the noise hid filled in from an enrolled take.

Left as holes or as noise, the hidden cells would match any word that sounds alike in the rest.
"""

import numpy as np

from dinword.adaptive.averaging import laid_over
from dinword.adaptive.noise import noise_of
from dinword.adaptive.spectra import level_of
from dinword.adaptive.templates import LEAST_BACKGROUND_FRAMES, levelled, template_of
from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY, smoothed

NOISE_CLASSES = 3
CLEAR_DEVIATIONS = 2  # a cell so far above the noise's mean log power is as likely the word's as not
LEAST_SHARE = 0.1  # of a cell, that is left when the noise is subtracted


def restored(spectra: Floats, background: Floats, enrolled: Floats) -> Floats:
    """From the (frame, band) mel spectra of a word and of the noise around it, and a template of the same word."""
    if len(background) < LEAST_BACKGROUND_FRAMES:
        return template_of(spectra)
    heard, background = smoothed(spectra) + TINY, smoothed(background) + TINY
    noise, excess = noise_of(background, NOISE_CLASSES, len(background)), heard - background.mean(axis=0)
    [expected] = laid_over(heard, [enrolled * (level_of(excess) + TINY)], noise.classes)
    height = np.log(heard) - noise.mean - CLEAR_DEVIATIONS * np.log(background).std(axis=0)
    clear = (1 + np.tanh(height)) / 2
    seen, guessed = np.maximum(excess, LEAST_SHARE * heard), np.clip(expected, 1e-5 * heard, heard)
    return levelled(seen**clear * guessed ** (1 - clear))
