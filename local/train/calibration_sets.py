"""Write the data dirs on which the joining and the confidences are fitted: the calibration speakers, at work.

Each corpus has a `train`, and some of these sets. In `words` one word is heard in any condition, and in `strangers`
one from outside the vocabulary. A `shift` has ten words among machines, colleagues and strangers, and `shouts` the same
in a raised voice. `strings` has fluent speech, and `quiet` words to join into phrases. In `nothing` and `bystanders`
the wearer says no word.

The corpora are drawn several times over, since the luck of one draw would set how strict the confidences are.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path

import numpy as np

from dinword.audio.resampling import resampled
from dinword.chain import steps
from dinword.config.loading import defaults
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, Faults, quietly
from dinword.core.speech import Sound
from dinword.corpus.datadir import Entry, write_data_dir
from dinword.encoder.checkpoint import find_checkpoint, read_checkpoint
from dinword.encoder.streaming import Encoder
from dinword.encoder.weights import fitted_encoder
from local import recipes
from local.simulate import augmentation, machines, mixing
from local.simulate.augmentation import RATE, Rng, Site, Voice, add_at, at_work, pick, unit
from local.simulate.headsets import bluetooth
from local.simulate.vocalisations import vocalisation
from local.train.fitting import add_encoder_argument, add_material_arguments, material_of
from local.train.material import Clip, Material
from local.train.pieces import pieces_of

DRAWS = 4
WORDS, STRANGERS, SHIFTS, IDLE_MINUTES = 200, 40, 15, 4  # in a corpus's sets, at most
ENROLMENTS = (10, 1, RATE), (20, 1, RATE), (7, 1, RATE // 2), (12, 3, RATE)  # words, takes of each, and the rate
SHOUTED_SHIFTS, BYSTANDER_MINUTES = 7, 12
SHIFT_WORDS = 10
LEAST_WORDS = 5  # in a vocabulary that can spare strangers
RAISED_SHARE, WIRELESS_SHARE = 0.15, 0.08

Said = tuple[str, Sequence[str], Floats]  # a speaker, their words, and the sound


@dataclass(frozen=True)
class Corpus:
    train: Sequence[Clip]
    tests: Sequence[Clip]
    strangers: Sequence[Clip] = ()
    rate: int = RATE


def corpora_of(material: Material, encoder: Encoder, rng: Rng) -> Iterator[tuple[str, Corpus]]:
    """Vocabularies of several sizes, with the words that the encoder never heard first among them."""
    for source in dict.fromkeys(clip.source for clip in material.clips):
        clips = [clip for clip in material.clips if clip.source == source]
        if clips[0].kind == "words":
            most = max(len({clip.words for clip in clips}) - 2, LEAST_WORDS)
            for size, takes, rate in dict.fromkeys((min(size, most), *rest) for size, *rest in ENROLMENTS):
                yield f"{source}-{size}x{takes}-{rate}", replace(_with_vocabulary(clips, size, takes, rng), rate=rate)
        elif clips[0].kind == "sentences":
            yield source, _with_vocabulary(list(pieces_of(clips, encoder)), 22, 1, rng)
        elif clips[0].kind == "strings":
            yield source, _of_other_speakers(clips)


def sets_of(corpus: Corpus, site: Site, share: float, rng: Rng) -> Iterator[tuple[str, Iterable[Said]]]:
    """Each holds `share` of its usual amount."""

    def some(clips: Sequence[Clip], most: int) -> list[Clip]:
        return [clips[n] for n in rng.permutation(len(clips))[: ceil(share * most)]]

    yield "train", ((clip.speaker, clip.words, _in_quiet(clip, rng)) for clip in corpus.train)
    if corpus.tests[0].kind == "strings":
        yield "strings", ((clip.speaker, clip.words, _word(clip, site, rng, 0, 30)) for clip in some(corpus.tests, 60))
        return
    yield "quiet", ((clip.speaker, clip.words, _in_quiet(clip, rng)) for clip in some(corpus.tests, 10**6))
    yield "words", ((clip.speaker, clip.words, _word(clip, site, rng, -7, 12)) for clip in some(corpus.tests, WORDS))
    if corpus.strangers:
        yield (
            "strangers",
            ((clip.speaker, (), _word(clip, site, rng, 3, 25)) for clip in some(corpus.strangers, STRANGERS)),
        )
    yield "shift", (_shift(clip.speaker, corpus, site, rng) for clip in some(corpus.tests, SHIFTS))
    wearers = enumerate(some(corpus.train, 3 * IDLE_MINUTES))
    yield "nothing", ((clip.speaker, (), _nothing(n, clip, site, rng)) for n, clip in wearers)
    [rng] = rng.spawn(1)
    yield (
        "shouts",
        (_shift(clip.speaker, corpus, site, rng, shouted=True) for clip in some(corpus.tests, SHOUTED_SHIFTS)),
    )
    wearers = enumerate(some(corpus.tests, 3 * BYSTANDER_MINUTES))
    yield "bystanders", ((clip.speaker, (), _bystanders(n, clip, site, rng)) for n, clip in wearers)


def _with_vocabulary(clips: Sequence[Clip], most: int, takes: int, rng: Rng) -> Corpus:
    unseen = {clip.words: clip.unseen for clip in clips}
    words = sorted(unseen, key=lambda word: rng.random() - 0.5 * unseen[word])
    known = set(words[:most])
    groups: dict[tuple[str, tuple[str, ...]], list[Clip]] = {}
    for clip in sorted(clips, key=lambda clip: clip.raised + (clip.kind == "words") * rng.random()):
        groups.setdefault((clip.speaker, clip.words), []).append(clip)
    enrolled = [(some, min(takes, max(len(some) - 1, 1))) for (_, word), some in groups.items() if word in known]
    train, tests = [c for some, n in enrolled for c in some[:n]], [c for some, n in enrolled for c in some[n:]]
    return Corpus(train, tests, [clip for clip in clips if clip.words not in known])


def _of_other_speakers(strings: Sequence[Clip]) -> Corpus:
    """Two thirds of the speakers enrol, and the rest say strings of the words that were enrolled thrice or more."""
    speakers = sorted({clip.speaker for clip in strings})[::3]
    train = [clip for clip in strings if clip.speaker not in speakers]
    said = [word for clip in train for word in clip.words]
    return Corpus(train, [c for c in strings if c.speaker in speakers and min(map(said.count, c.words)) >= 3])


def _in_quiet(clip: Clip, rng: Rng) -> Floats:
    padded = np.pad(clip.samples, RATE // 3)
    return padded + 0.003 * rng.standard_normal(len(padded), np.float32)


def _voiced(clip: Clip, raised: bool, rng: Rng) -> Floats:
    return (
        unit(Voice.of(clip.samples).raised(rng.random(), rng).samples) if raised and not clip.raised else clip.samples
    )


def _shouted(clip: Clip, rng: Rng) -> Floats:
    """Further from its take than the encoder was trained for, as a real shout is: at another speed, and overloaded."""
    speech = clip.samples if clip.raised else Voice.of(clip.samples).raised(rng.uniform(0.4, 1.3), rng).samples
    speech = unit(augmentation.coloured(resampled(speech, round(RATE * rng.uniform(0.85, 1.25)), RATE), 7, rng))
    return unit(np.tanh(speech * np.float32(rng.uniform(0.2, 1.5))))


def _word(clip: Clip, site: Site, rng: Rng, least_db: float, most_db: float) -> Floats:
    speech = _voiced(clip, rng.random() < RAISED_SHARE, rng)
    padded = np.pad(speech, rng.integers(RATE // 4, 2 * RATE // 3, size=2) * (rng.random() > 0.1))
    if rng.random() < 0.4:
        return at_work(padded, site, rng, rng.uniform(least_db + 7, most_db + 5), rng.uniform(0, 16))
    return at_work(padded, site, rng, rng.uniform(least_db, most_db), None)


def _shift(speaker: str, corpus: Corpus, site: Site, rng: Rng, *, shouted: bool = False) -> Said:
    own, strangers = ([clip for clip in clips if clip.speaker == speaker] for clips in (corpus.tests, corpus.strangers))
    said = [pick(own, rng) for _ in range(SHIFT_WORDS)]
    clips = said + [pick(strangers, rng) for _ in range(bool(strangers))]
    raised, parts, words = rng.random() < RAISED_SHARE, [], []
    for number in rng.permutation(len(clips)):
        word = _shouted(clips[number], rng) if shouted else _voiced(clips[number], raised, rng)
        parts += [_gap(0.5, 2, rng), word * np.float32(rng.uniform(0.8, 1.25))]
        words += clips[number].words * (number < len(said)).item()
    speech, kind = np.concatenate([*parts, _gap(0.8, 1.5, rng)]), rng.random()
    if kind < 0.6:
        speech = mixing.in_room(speech, augmentation.room(site, rng), RATE, rng.uniform(8, 18))
    sound = unit(speech) + _floor(len(speech), site, rng) * 10 ** (
        -rng.uniform(1, 12 if rng.random() < 0.8 else 35) / 20
    )
    add_at(sound, augmentation.event(site, rng), int(rng.integers(len(sound))))
    if kind < 0.35:
        sound += _talk(len(sound), site, rng) * 10 ** (rng.uniform(-16, -10) / 20)
    return speaker, words, bluetooth(sound, RATE, rng) if rng.random() < WIRELESS_SHARE else sound


def _nothing(number: int, wearer: Clip, site: Site, rng: Rng) -> Floats:
    """Twenty seconds of machines: with things that fall, or with talk, or with a radio, or with the wearer's noises."""
    length = 20 * RATE
    sound = _floor(length, site, rng) * 10 ** (-rng.uniform(3, 30) / 20)
    if number % 4 == 1:
        sound += _talk(length, site, rng)
    elif number % 4 == 2:
        radio = unit(machines.music(length, rng)) * rng.uniform(0.3, 1.5) + _talk(length, site, rng)
        sound += mixing.in_room(radio, augmentation.room(site, rng), RATE, rng.uniform(-3, 10))
    else:
        for start in range(RATE // 2, length - RATE, 5 * RATE // 2):
            add_at(
                sound, augmentation.event(site, rng) if number % 4 else vocalisation(wearer.samples, site, rng), start
            )
    return sound


def _bystanders(number: int, wearer: Clip, site: Site, rng: Rng) -> Floats:
    """Twenty seconds of what is most like a word: talk or song across the room, or the wearer's noises."""
    length, room = 20 * RATE, augmentation.room(site, rng)
    sound = _floor(length, site, rng) * 10 ** (-rng.uniform(0, 15) / 20)
    if number % 4 == 3:
        for start in range(RATE // 2, length - RATE, 3 * RATE // 2):
            add_at(
                sound,
                vocalisation(wearer.samples, site, rng) if rng.random() < 0.6 else augmentation.event(site, rng),
                start,
            )
        return sound
    voice = np.resize(unit(pick(site.talk, rng)), length)
    if number % 4 == 2:
        voice = np.resize(_sung(voice[: 6 * RATE], rng), length) + unit(machines.music(length, rng)) * rng.uniform(
            0.3, 1.5
        )
    return sound + unit(mixing.in_room(augmentation.coloured(voice, 4, rng), room, RATE, rng.uniform(-6, 4)))


def _sung(talk: Floats, rng: Rng) -> Floats:
    """Slower, on held notes."""
    voice = Voice.of(talk)
    frames = np.arange(0, len(voice.f0_hz), rng.uniform(0.4, 0.8)).astype(int)
    notes_hz = rng.uniform(130, 300) * 2 ** (rng.integers(10, size=len(frames)) / 12)
    f0_hz = (voice.f0_hz[frames] > 0) * notes_hz[np.arange(len(frames)) // rng.integers(20, 60)]
    return unit(Voice(f0_hz, voice.envelopes[frames]).raised(0, rng).samples)


def _floor(length: int, site: Site, rng: Rng) -> Floats:
    """One noise gives way to another."""
    fade = np.clip((np.arange(length) - rng.integers(length)) / RATE, 0, 1).astype(np.float32)
    return np.sqrt(1 - fade) * augmentation.noise(site, length, rng) + np.sqrt(fade) * augmentation.noise(
        site, length, rng
    )


def _talk(length: int, site: Site, rng: Rng) -> Floats:
    return np.concatenate([augmentation.colleague(site, 7 * RATE, rng) for _ in range(-(-length // (7 * RATE)))])[
        :length
    ]


def _gap(least_s: float, most_s: float, rng: Rng) -> Floats:
    return np.zeros(int(rng.uniform(least_s, most_s) * RATE), np.float32)


def write_set(directory: Path, utterances: Iterable[Said], rate: int) -> None:
    entries = []
    for number, (speaker, words, samples) in enumerate(utterances):
        path, name = directory / "audio" / f"{number}.wav", speaker.replace("/", "-")
        mixing.write_sound(path, Sound(resampled(samples, RATE, rate), rate))
        entries.append(recipes.take(path, f"{name}-{number:04}", name, *words))
    write_data_dir(directory, [*filter(_can_be_enrolled, entries)] if directory.name == "train" else entries)
    if directory.name in ("words", "strangers"):
        recipes.write_config(directory, {"grammar": "word"})


def _can_be_enrolled(entry: Entry) -> bool:
    """A station would ask for a poor take again. Here it is left out, or it would stop the recipes that follow."""
    try:
        with quietly():
            steps.enrol_entries([entry], defaults(), Faults())
    except DinwordError as error:
        print(f"left out: {error}")
        return False
    return True


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_material_arguments(parser)
    add_encoder_argument(parser)
    parser.add_argument("--share", type=float, default=1, help="of the usual amount of sound (default: 1)")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the folder of the corpora")
    options = parser.parse_args(arguments)
    material, amount = material_of(options, "calibration"), DRAWS * options.share
    encoder = fitted_encoder(read_checkpoint(find_checkpoint(options.encoder)))
    for draw in range(ceil(amount)):
        rng = np.random.default_rng([options.seed, draw])
        for name, corpus in corpora_of(material, encoder, rng):
            folder = options.output / (f"{name}.{draw + 1}" if draw else name)
            for kind, utterances in sets_of(corpus, material.site, amount / ceil(amount), rng):
                write_set(folder / kind, utterances, corpus.rate)
            print(f"{folder.name}: {len(corpus.train)} takes to enrol, {len(corpus.tests)} to test")


if __name__ == "__main__":
    recipes.run(main)
