"""What a job asks of a cluster, from the work that it has to do."""

from dataclasses import dataclass

LEAST_MINUTES = 15
MARGIN = 4  # for a slower node, or a slower system

# CPU seconds for an hour of audio, rounded up from docs/results.md, and how many takes a speaker may have before a
# stage needs proportionally more.
_COSTS = {
    "segment": (60, None),
    "templates": (300, None),
    "bank": (1000, None),
    "dominance": (104, 10),
    "decode": (50, 100),
}
_SLOWER = {("bank", "hybrid"): 1.5, ("decode", "hybrid"): 3}  # by stage and system
UTTERANCE_S = 0.01


@dataclass(frozen=True)
class Work:
    audio_s: float
    utterances: int
    takes: float = 1  # that each word heard is matched with

    def cpu_s(self, stage: str, system: str) -> float:
        per_hour_s, takes = _COSTS[stage]
        scale = _SLOWER.get((stage, system), 1) * (max(self.takes / takes, 1) if takes else 1)
        return scale * per_hour_s * self.audio_s / 3600 + UTTERANCE_S * self.utterances

    def minutes(self, stage: str, system: str = "") -> int:
        """As if one process did it all, as it does where the work is one long recording."""
        return LEAST_MINUTES + int(MARGIN * self.cpu_s(stage, system) / 60)
