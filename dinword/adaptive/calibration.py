"""From evidence to confidence. A hypothesis is right, or another word of the wearer's, or not their speech at all."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats

CONSTANT = "constant"


class Calibration(NamedTuple):
    """A multinomial logistic model. A term is the name of a measure, or a product of them such as "gap*error"."""

    names: tuple[str, ...]
    weights: Floats  # (name + 1, 2) the log odds of being right: against another word; against noise or a bystander

    @staticmethod
    def of(table: Mapping[str, Sequence[float]]) -> "Calibration":
        names = tuple(name for name in table if name != CONSTANT)
        return Calibration(names, np.array([table[name] for name in (*names, CONSTANT)]))

    def confidence(self, evidence: Mapping[str, float], *, throat: bool) -> float:
        """From 0 to 1. A voice in the throat rules out noise and bystanders, and says nothing of which word it was."""
        log_odds = np.dot(terms_of(evidence, self.names), self.weights)
        return float(np.exp(-np.logaddexp.reduce([0, *-log_odds[: 1 if throat else 2]])))


def terms_of(evidence: Mapping[str, float], names: Sequence[str]) -> list[float]:
    """With a 1 at the end."""
    return [*(math.prod(evidence[factor] for factor in name.split("*")) for name in names), 1]
