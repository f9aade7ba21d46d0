"""How sure a value is, after one hearing or several."""

from collections.abc import Mapping, Sequence
from math import hypot, inf, log, sqrt, tanh
from statistics import fmean
from typing import NamedTuple

from dinword.answers.slots import SlotModel
from dinword.store.fitted import read_fitted

SUREST = 1e-4  # the slots are never trusted to be nearer to 0 or 1
FAINTEST, CLEAREST = 0.02, 0.95  # a posterior under the first is no support, and one over the second is no more


class Acceptance(NamedTuple):
    """A logistic model of whether the likeliest value is right."""

    constant: float = 0.0
    odds: float = 1.0  # for the log odds of its posterior
    agreed: float = 0.5  # for those that it had in earlier hearings: under 1, since a voice's confusions recur
    differed: float = -1.0  # for the posterior that another value had there
    apart: float = 0.0  # for how far those hearings set it apart from the rivals that it has now

    def certainty(self, value: str, now: Mapping[str, float], earlier: Sequence[Mapping[str, float]]) -> float:
        """From the posteriors of values in this hearing, and in the `earlier` ones that were doubted."""
        terms = terms_of_value(value, now, earlier)
        log_odds = sum(weight * term for weight, term in zip(self, terms, strict=True))
        return (1 + tanh(min(log_odds, self.constant + _best_lead(value, now, earlier)) / 2)) / 2


def terms_of_value(value: str, now: Mapping[str, float], earlier: Sequence[Mapping[str, float]]) -> list[float]:
    """Each further hearing that agrees adds less than the last."""
    support = [_log_odds(min(max(each.get(value, 0), FAINTEST), CLEAREST)) - _log_odds(FAINTEST) for each in earlier]
    rivals = [max((posterior for other, posterior in each.items() if other != value), default=0) for each in earlier]
    own = _log_odds(min(max(now.get(value, 0), SUREST), 1 - SUREST))
    apart = sum(_apart(value, now, each) for each in earlier) / sqrt(len(earlier) or 1)
    return [1.0, own, hypot(*support), fmean(rivals or [0]), apart]


def _apart(value: str, now: Mapping[str, float], before: Mapping[str, float]) -> float:
    """In nats. A doubt that both hearings have is the voice's; one that only this has was probably the noise's."""
    own = before.get(value, 0)
    rivals = [(posterior, before.get(other, 0)) for other, posterior in now.items() if other != value]
    rivals.append((max(1 - sum(now.values()), SUREST), min(1 - sum(before.values()), own)))  # anything else
    weights, posteriors = zip(*rivals, strict=True)
    return log((own + FAINTEST) / (fmean(posteriors, weights) + FAINTEST))


def _best_lead(value: str, now: Mapping[str, float], earlier: Sequence[Mapping[str, float]]) -> float:
    """In nats, over the rival that it never shook off. To be narrowly ahead again and again is no better than once.

    Most wrong values are so: a speaker says one word much like their take of another, every time.
    """
    hearings = [each for each in (now, *earlier) if each.get(value)]
    leads = (
        max(log(each[value] / each[rival]) if each.get(rival) else inf for each in hearings)
        for rival in now
        if rival != value
    )
    return min(leads, default=inf) if hearings else inf


class AnswerModel(NamedTuple):
    slots: SlotModel | None  # None for a system that gives no evidence
    acceptance: Acceptance


def fitted_model(system: str) -> AnswerModel:
    """By local.train.fit_answers, for `hybrid` and `adaptive`. Any other system's confidence is taken as it is."""
    if fitted := read_fitted(__file__).get(system):
        return AnswerModel(SlotModel(fitted["terms"], fitted["sharpness"]), Acceptance(**fitted["acceptance"]))
    return AnswerModel(None, Acceptance())


def shifted(certainty: float, threshold: float) -> float:
    """A threshold multiplies the odds that a value needs by its own, which at the usual 0.5 are even."""
    needed, spared = certainty * threshold, (1 - certainty) * (1 - threshold)
    return needed / (needed + spared) if needed + spared else 1.0


def _log_odds(probability: float) -> float:
    return log(probability / (1 - probability))
