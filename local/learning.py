"""What learning in use is worth: word accuracy on the rest of a set, after one confirmed take of each word from it.

The take is the first that is rightly recognised, at any confidence. It is then left out of what is scored.
"""

import argparse
from collections.abc import Iterator, Sequence
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dinword.config.loading import defaults
from dinword.core.speech import Utterance, Word
from dinword.enrolment.learning import clip_of, with_learnt
from dinword.scoring import accuracy
from dinword.systems.registry import build_system
from local import recipes
from local.trials import LOOP, Corpus, enrolled, matched, read_set

THRESHOLD = float(defaults()["threshold"])
WRONG_SHARES = {"none": 0, "one in ten": 0.1}


class Recording(NamedTuple):
    utterance: Utterance
    confirmed: list[Word]
    rest: list[str]  # the other words that were said


def divided(corpus: Corpus, tests: Sequence[tuple[Utterance, Sequence[str]]]) -> Iterator[Recording]:
    """Of one speaker."""
    learnt: set[str] = set()
    for utterance, said in tests:
        [found] = corpus.system.decode(corpus.model, [utterance], LOOP)
        right = matched(said, [word.word for word in found], np.array([word.confidence for word in found]))
        confirmed, kept, place = [], np.ones(len(said), bool), -1
        for word in compress(found, right):
            place = said.index(word.word, place + 1)
            if word.word not in learnt:
                learnt.add(word.word)
                confirmed.append(word)
                kept[place] = False
        yield Recording(utterance, confirmed, list(compress(said, kept)))


def taught(corpus: Corpus, recordings: Sequence[Recording], wrong_share: float, rng: np.random.Generator) -> Corpus:
    enrolment = corpus.enrolment
    for utterance, confirmed, _ in recordings:
        for word in confirmed:
            others = [each for each in enrolment.vocabulary if each != word.word]
            name = str(rng.choice(others)) if rng.random() < wrong_share else word.word
            sound, period = clip_of(word, utterance.signal)
            if corpus.system.could_be(corpus.model, Utterance(sound, (period,), utterance.speaker), name):
                enrolment = with_learnt(enrolment, name, utterance.speaker, sound, period)
    return corpus.knowing(enrolment.takes)


def heard_in_the_rest(corpus: Corpus, recording: Recording) -> list[Word]:
    [found] = corpus.system.decode(corpus.model, [recording.utterance], LOOP)
    sure = [word for word in found if word.confidence >= THRESHOLD]
    return [word for word in sure if not any(word.start < it.end and it.start < word.end for it in recording.confirmed)]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path, help="a data dir beside its `train`")
    parser.add_argument("--system", choices=["hybrid", "adaptive"], default="hybrid", help="default: hybrid")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    options = parser.parse_args(arguments)
    system: Any = build_system(options.system, defaults())
    corpus, rng = enrolled(system, options.set.parent), np.random.default_rng(options.seed)
    tests = read_set(options.set, corpus.enrolment.rate, 10**6)
    said: list[list[str]] = []
    heard: dict[str, list[list[Word]]] = {}
    for speaker in sorted({utterance.speaker for utterance, _ in tests}):
        own = corpus.knowing([take for take in corpus.enrolment.takes if take.speaker == speaker])
        recordings = list(divided(own, [test for test in tests if test[0].speaker == speaker]))
        said += [each.rest for each in recordings]
        ways = {f"with {name} wrong": taught(own, recordings, share, rng) for name, share in WRONG_SHARES.items()}
        for way, knowing in ({"no learning": own} | ways).items():
            heard.setdefault(way, []).extend(heard_in_the_rest(knowing, each) for each in recordings)
    for way, words in heard.items():
        print(f"{way}: {accuracy(said, words):.1f} % of {sum(map(len, said))} words")


if __name__ == "__main__":
    recipes.run(main)
