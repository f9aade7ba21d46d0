"""The dominance files of stage 4."""

from dataclasses import dataclass

from dinword.arrays import Floats
from dinword.speech import Period


@dataclass(frozen=True, eq=False)
class Dominance:
    """How strongly each model is present in each frame of one speech period."""

    period: Period
    values: Floats  # (frame, model) float32
