"""Whose templates are whose, where several speakers share a model."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from dinword.core.arrays import Bools, Floats, Ints
from dinword.core.takes import Enrolment

ANYONE = -1  # the owner of the templates that are made from all speakers' takes

Condensing = Callable[[list[Floats]], list[Floats]]  # from takes to templates, of which the last is their average


def speakers_of(enrolment: Enrolment) -> tuple[str, ...]:
    speakers = tuple(sorted({take.speaker for take in enrolment.takes}))
    return speakers if len(speakers) > 1 else ()  # a lone speaker's templates are everyone's


def by_owner(enrolment: Enrolment, takes: Sequence[Floats], condensed: Condensing) -> tuple[list[Floats], Ints, Ints]:
    """Templates from the features of all `takes`, with the (template,) words and owners."""
    speakers, index_of = speakers_of(enrolment), {word: index for index, word in enumerate(enrolment.vocabulary)}
    groups: dict[tuple[int, int], tuple[list[Floats], list[Floats]]] = defaultdict(lambda: ([], []))
    for take, features in zip(enrolment.takes, takes, strict=True):
        for owner in (ANYONE, speakers.index(take.speaker)) if speakers else (ANYONE,):
            groups[owner, index_of[take.word]][take.learnt].append(features)
    rows = [(*key, template) for key in sorted(groups) for template in _templates(*groups[key], condensed)]
    owners, words, templates = zip(*rows, strict=True)
    return list(templates), np.array(words), np.array(owners)


def chosen_for(speaker: str, speakers: Sequence[str], words: Ints, owners: Ints) -> tuple[Ints, Bools]:
    """Their own templates, and everyone's for a word that they did not enrol; and the (word,) mask of such words."""
    own = owners == speakers.index(speaker) if speaker in speakers else np.zeros(len(words), bool)
    lacking = np.bincount(words[own], minlength=words.max() + 1) == 0
    return np.flatnonzero(own | (owners == ANYONE) & lacking[words]), lacking & bool(speakers)


def _templates(enrolled: list[Floats], learnt: list[Floats], condensed: Condensing) -> list[Floats]:
    """Learnt takes add one template: their average with the enrolled word. Alone, a noisy take matches too much."""
    templates = condensed(enrolled or learnt)
    return [*templates, condensed([templates[-1], *learnt])[-1]] if enrolled and learnt else templates
