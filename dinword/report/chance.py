"""How far a count of errors may be trusted. The utterance is the unit of chance, as its words share their noise."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

from dinword.core.arrays import Ints

LEVEL = 0.05  # of tests; intervals cover the other 95 %


def wilson(events: int, trials: int) -> tuple[float, float]:
    """Wilson's score interval for a proportion."""
    z = float(ndtri(1 - LEVEL / 2))
    centre = events + z**2 / 2
    spread = z * math.sqrt(events * (trials - events) / trials + z**2 / 4)
    return max(centre - spread, 0) / (trials + z**2), min((centre + spread) / (trials + z**2), 1)


def error_rate_interval(errors: Ints, words: Ints, insertions: int) -> tuple[float, float]:
    """The interval of errors a word, from the (utterance,) counts. Insertions can take it past 1.

    It is Wilson's, widened to Student's over utterances where one utterance can hold several errors.
    """
    total = int(words.sum())
    trials = total + insertions
    low, high = (bound * trials / total for bound in wilson(int(errors.sum()), trials))
    if 1 < (count := len(words)) < trials:
        rate = errors.sum() / total
        deviation = math.sqrt(np.square(errors - rate * words).sum() * count / (count - 1)) / total
        spread = stdtrit(count - 1, 1 - LEVEL / 2) * deviation
        low, high = min(low, max(rate - spread, 0)), max(high, min(rate + spread, trials / total))
    return float(low), float(high)


def paired_p(differences: Sequence[int]) -> float:
    """The two-sided p of a permutation test on two systems' (utterance,) differences in errors.

    It is exact, and for single words it is McNemar's test. If the systems are alike, each difference is as likely to
    have either sign, so the sum of the positive ones is distributed as a convolution of coin tosses.
    """
    sizes = Counter(abs(difference) for difference in differences)
    total = sum(size * count for size, count in sizes.items())
    if not total:
        return 1.0
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(total + 1))
    spectrum = math.prod(((1 + delay**size) / 2) ** count for size, count in sizes.items())
    chances = np.fft.irfft(spectrum, total + 1)
    lesser_side = (total - abs(sum(differences))) // 2
    return float(np.clip(2 * chances[: lesser_side + 1].sum(), 0, 1))
