"""How the wearer sounds in this run. Their words are told from a colleague's, and from their asides, against that."""

from collections import deque
from collections.abc import Iterable, Sequence
from statistics import median

from dinword.core.speech import Proposal

REMEMBERED_WORDS = 9
DOUBTED_S = 10.0  # so long a doubted word's level counts: one shout must not shut out all that follows
SLACK_DB, MOST_UNDER_DB = 3.0, 10.0  # the wearer's own words differ so much in level; and to lie lower says no more
BESIDE_S = 0.6


class Wearer:
    def __init__(self, accepted: Iterable[Proposal] = ()) -> None:
        self.accepted = deque(accepted, REMEMBERED_WORDS)
        self.doubted = deque[Proposal](maxlen=REMEMBERED_WORDS)  # likely words, of hearings that were not accepted

    def context(self, proposal: Proposal, likely: Sequence[Proposal]) -> dict[str, float]:
        """How it differs from the wearer's words: those that were accepted, and the `likely` ones of its utterance."""
        others = [each for each in likely if each is not proposal]
        sides = {each.start < proposal.start for each in others if _distance_s(each, proposal) < BESIDE_S}
        under_db = self._level_db(proposal, others) - proposal.evidence["level"]
        peers = [*self.accepted, *others]
        return {
            "first": float(not self.accepted),
            "beside": len(sides),  # a digit is among others,
            "between": float(len(sides) == 2),  # and an aside is not
            "under": min(max(under_db - SLACK_DB, 0), MOST_UNDER_DB) / MOST_UNDER_DB,
            "worse": _shortfall("similarity", proposal, peers),
            "farther": _shortfall("closeness", proposal, peers),
            "off_pitch": abs(_shortfall("pitch", proposal, peers)),
        }

    def _level_db(self, proposal: Proposal, others: Sequence[Proposal]) -> float:
        """Before the first answer, the loudest word of late stands in for it."""
        if self.accepted:
            return median(each.evidence["level"] for each in self.accepted)
        doubted = [each for each in self.doubted if _distance_s(each, proposal) < DOUBTED_S]
        return max(each.evidence["level"] for each in (proposal, *others, *doubted))


def _shortfall(measure: str, proposal: Proposal, peers: Sequence[Proposal]) -> float:
    """From the mean of all, so that a lone peer counts for half. It is 0 for a system without the measure."""
    own = proposal.evidence.get(measure, 0)
    return sum(each.evidence.get(measure, own) - own for each in peers) / (len(peers) + 1)


def _distance_s(one: Proposal, other: Proposal) -> float:
    return max(one.start - other.end, other.start - one.end)
