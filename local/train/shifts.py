"""A simulated stretch of a shift: one speaker's answers, asides and coughs, among machines and colleagues."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dinword.answers.grammar import DIGITS, Grammar
from dinword.core.arrays import Floats
from local.simulate import augmentation, mixing
from local.simulate.augmentation import RATE, Rng, Voice, add_at, coloured, pick, unit
from local.simulate.headsets import bluetooth
from local.simulate.vocalisations import vocalisation
from local.train.material import Clip, Material

QUESTIONS = 5
PAUSE_S = 1.3, 2.0  # after each thing that the wearer says
GAPS_S = (0.1, 0.5), (0.1, 0.5), (-0.08, 0.04)  # between the digits of a number, in the manners of speaking
OTHER = "?"  # stands for a sound of the wearer's that is no enrolled word


class Said(NamedTuple):
    word: str
    start_s: float
    end_s: float


class Question(NamedTuple):
    """Everything that the wearer says in one go, each time that they say it."""

    grammar: Grammar
    tries: list[list[Said]]


@dataclass(frozen=True, eq=False)
class Shift:
    takes: dict[str, list[Floats]]  # to enrol
    samples: Floats
    questions: list[Question]


class _Wearer:
    """Says a speaker's words, which go by the names of digits and answers, in one voice and at one pace."""

    def __init__(self, clips: Sequence[Clip], rng: Rng) -> None:
        by_word = defaultdict(list)
        for index in rng.permutation(len(clips)):
            by_word[clips[index].words].append(clips[index].samples)
        words = [takes for takes in by_word.values() if len(takes) > 2]
        self.answers = [f"answer {n}" for n in range(rng.integers(2, 4))]
        names = self.answers if rng.random() < 0.25 else [*DIGITS[: max(len(words) - 2, 2)]]
        names = names + self.answers * (len(words) > len(names) + 5 and names != self.answers)
        enrolled = 1 if rng.random() < 0.3 else 2
        self.takes = {name: takes[:enrolled] for name, takes in zip(names, words, strict=False)}
        self._tests = {name: takes[2:] for name, takes in zip(names, words, strict=False)}
        self._tests[OTHER] = [take for takes in words[len(names) :] for take in takes]
        self.texts = [text for text, takes in by_word.items() if len(takes) > 2][: len(names)]
        self.digits = [name for name in names if name in DIGITS]
        self._rng, self._gaps_s = rng, GAPS_S[rng.integers(len(GAPS_S))]
        self.is_fluent = self._gaps_s[0] < 0
        self._speed = rng.uniform(1.1, 1.6) if self.is_fluent and rng.random() < 0.6 else 1.0
        self._effort = rng.uniform(0.1, 0.8) if rng.random() < 0.25 else 0.0
        if self._effort and enrolled > 1:  # as the station has it
            self.takes = {name: [calm, self._voiced(loud, 1)] for name, (calm, loud) in self.takes.items()}

    def word(self, name: str, speed: float = 1) -> Floats:
        return self._voiced(pick(self._tests[name], self._rng), speed)

    def say(self, parts: Sequence[tuple[str, Floats]], start_s: float) -> tuple[Floats, list[Said]]:
        sound, said = np.zeros(0, np.float32), list[Said]()
        for name, samples in parts:
            at = max(len(sound) + round(self._rng.uniform(*self._gaps_s) * RATE), 0) if said else 0
            sound = np.pad(sound, (0, max(at + len(samples) - len(sound), 0)))
            add_at(sound, samples * 10 ** (self._rng.normal(0, 1.5) / 20), at)
            said.append(Said(name, start_s + at / RATE, start_s + (at + len(samples)) / RATE))
        return sound, said

    def answer(self, names: Sequence[str]) -> list[tuple[str, Floats]]:
        return [(name, self.word(name, self._speed if len(names) > 1 else 1)) for name in names]

    def _voiced(self, samples: Floats, speed: float) -> Floats:
        if not self._effort and speed == 1:
            return samples
        voice = Voice.of(samples)
        kept = np.arange(0, len(voice.f0_hz), speed).astype(int)
        return unit(Voice(voice.f0_hz[kept], voice.envelopes[kept]).raised(self._effort, self._rng).samples)


def draw_shift(material: Material, rng: Rng) -> Shift:
    """Each source of single words is as likely as another. Each answer is said twice, as if it had not been taken."""
    speakers = material.by_speaker().values()
    source = pick(sorted({clips[0].source for clips in speakers}), rng)
    peers = [clips for clips in speakers if clips[0].source == source]
    own, other = (peers[index] for index in rng.permutation(len(peers))[[0, -1]])
    wearer, parts, questions = _Wearer(own, rng), [np.zeros(2 * RATE, np.float32)], []

    def say(words: Sequence[tuple[str, Floats]]) -> list[Said]:
        sound, said = wearer.say(words, sum(map(len, parts)) / RATE)
        gain_db = rng.normal(0, 5 if rng.random() < 0.1 else 1)
        parts.extend([sound * 10 ** (gain_db / 20), np.zeros(round(rng.uniform(*PAUSE_S) * RATE), np.float32)])
        return said

    for _ in range(QUESTIONS):
        if wearer.digits and (wearer.answers[0] not in wearer.takes or rng.random() < 0.6):
            names = [pick(wearer.digits, rng) for _ in range(rng.integers(2, 8 if wearer.is_fluent else 5))]
            grammar = Grammar(number="#" * len(names))
        else:
            names, grammar = [pick(wearer.answers, rng)], Grammar(wearer.answers)
        if rng.random() < 0.6:
            questions.append(Question(grammar, [say([(OTHER, _stray(wearer, names[0], material, rng))])]))
        questions.append(Question(grammar, [say(wearer.answer(names)) for _ in range(2)]))
    calls = [clip for clip in other if clip.words in wearer.texts] or other
    return Shift(wearer.takes, _heard(np.concatenate(parts), calls, material, rng), questions)


def _stray(wearer: _Wearer, name: str, material: Material, rng: Rng) -> Floats:
    """An aside; a laugh or a cough; or talk at the microphone, which is another's for want of their own."""
    kind = rng.random()
    if kind < 0.6:
        return wearer.word(OTHER)
    if kind < 0.85:
        return vocalisation(wearer.word(name), material.site, rng)
    return pick(material.of_kind("sentences", "talk"), rng).samples


def _heard(speech: Floats, neighbour: Sequence[Clip], material: Material, rng: Rng) -> Floats:
    site, length, room = material.site, len(speech), augmentation.room(material.site, rng)
    sound = coloured(mixing.in_room(speech, room, RATE, rng.uniform(7, 22)), 2, rng)
    noise = np.concatenate([augmentation.noise(site, -(-length // 2), rng) for _ in range(2)])[:length]
    for _ in range(length // (10 * RATE)):
        add_at(noise, augmentation.event(site, rng) * 10 ** (rng.uniform(0, 10) / 20), int(rng.integers(length)))
    sound += noise * 10 ** (-rng.uniform(-3, 18) / 20)
    if (company := rng.random()) < 0.55:
        voice = augmentation.colleague(site, length, rng)
        if company < 0.35:
            voice = unit(mixing.in_room(_calls(neighbour, length, rng), room, RATE, rng.uniform(-6, 3)))
        sound += voice * 10 ** (rng.uniform(-17, -8) / 20)
    sound = bluetooth(sound, RATE, rng) if rng.random() < 0.2 else sound
    return (0.02 * sound).astype(np.float32)


def _calls(clips: Sequence[Clip], length: int, rng: Rng) -> Floats:
    """A colleague who calls out words of the same list."""
    sound, at = np.zeros(length, np.float32), 0
    while (at := at + round(rng.uniform(0.2, 2) * RATE)) < length:
        add_at(sound, call := pick(clips, rng).samples, at)
        at += len(call)
    return sound
