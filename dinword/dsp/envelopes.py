"""Spectral envelopes and voicing of an enrolled word."""

from dataclasses import dataclass

import numpy as np

from dinword.arrays import Floats


@dataclass(frozen=True, eq=False)
class Envelopes:
    f0_hz: Floats


def analyse(samples: Floats, rate: int) -> Envelopes:
    return Envelopes(np.zeros(0, np.float32))
