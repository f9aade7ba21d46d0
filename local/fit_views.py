"""The frames that the projection is fitted on: each clip encoded as it was recorded, and as it might be at work."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import FRAME_S, HOP_S
from dinword.encoder.features import hidden_states, mel_power
from dinword.encoder.whisper import STRIDE, Whisper
from local.augmentation import RATE, WORLD_HOP_S, Rng, Site, Voice, at_work, unit
from local.fitting import Clip

STEP_S = STRIDE * HOP_S
STEP = round(STEP_S * RATE)
TALK_CLIP_S, TALK_CLIPS = 3, 2  # of each speaker
TAPE_S = 2.5  # clips are joined until they last this long
NARROW_BANDS = 62  # those under 4 kHz
PAUSE = -1


class Views(NamedTuple):
    states: Floats  # (frame, feature) the encoder's, in half precision
    clip: Ints  # (frame,) or PAUSE
    place: Ints  # (frame,) which frame of the clip as it was recorded; in a pause, how many frames from a clip
    view: Ints  # (frame,) 0 as recorded
    direct_db: Floats  # (frame,)


def talk_clips(site: Site) -> list[Clip]:
    return [
        Clip(unit(piece), f"talk {number}", "", narrow=False)
        for number, talk in enumerate(site.talk)
        for piece in np.array_split(talk, -(-len(talk) // (TALK_CLIP_S * RATE)))[:TALK_CLIPS]
    ]


def encode_views(clips: Sequence[Clip], site: Site, whisper: Whisper, count: int, rng: Rng) -> Views:
    """Each clip as recorded, and `count` times at work."""
    parts = []
    for _, group in groupby(sorted(range(len(clips)), key=lambda n: clips[n].speaker), lambda n: clips[n].speaker):
        numbers = list(group)
        voices = {n: Voice.of(clips[n].samples) for n in numbers}
        for n in numbers:
            states = hidden_states(mel_power(clips[n].samples, RATE), whisper).astype(np.float16)
            same = np.zeros(len(states), int)
            parts.append(Views(states, same + n, np.arange(len(states)), same, same + 30.0))
        for view in range(1, count + 1):
            for speech, clip, place in _tapes(clips, voices, rng):
                direct_db = rng.uniform(-3, 18) if rng.random() < 0.65 else None
                snr_db = rng.uniform(-4, 14) if rng.random() < 0.75 else rng.uniform(14, 45)
                power = mel_power(at_work(unit(speech), site, rng, snr_db, direct_db), RATE)
                if clips[numbers[0]].narrow or rng.random() < 0.08:
                    power[:, NARROW_BANDS:] = 0
                states = np.concatenate([hidden_states(piece, whisper) for piece in _windows(power, rng)])
                same, frames = np.zeros(len(states), int), slice(len(states))
                direct = same + (30.0 if direct_db is None else direct_db)
                parts.append(Views(states.astype(np.float16), clip[frames], place[frames], same + view, direct))
    return Views(*map(np.concatenate, zip(*parts, strict=True)))


def _tapes(clips: Sequence[Clip], voices: dict[int, Voice], rng: Rng) -> Iterator[tuple[Floats, Ints, Ints]]:
    """One speaker's clips in a random order, many in a raised voice, with the clip and place of each frame."""
    pieces = [_pause(rng)]
    for left, number in reversed(list(enumerate(rng.permutation(list(voices))))):
        samples = clips[number].samples
        times_s = np.arange(len(samples) // round(WORLD_HOP_S * RATE) + 1) * WORLD_HOP_S
        if rng.random() < (0.55 if clips[number].word else 0.8):
            samples, times_s = voices[number].raised(rng.random(), rng)
        frames = len(samples) // STEP
        centres_s = np.interp((np.arange(frames) * STEP_S + FRAME_S / 2) / WORLD_HOP_S, range(len(times_s)), times_s)
        place = ((centres_s - FRAME_S / 2) / STEP_S).round().clip(0).astype(int)
        pieces += [
            (unit(samples[: frames * STEP]) * rng.uniform(0.7, 1.4), np.full(frames, number), place),
            _pause(rng),
        ]
        if not left or sum(len(piece[0]) for piece in pieces) > TAPE_S * RATE:
            speech, clip, place = map(np.concatenate, zip(*pieces, strict=True))
            yield speech, clip, place
            pieces = [_pause(rng)]


def _pause(rng: Rng) -> tuple[Floats, Ints, Ints]:
    frames = int(rng.integers(2) if rng.random() < 0.2 else rng.integers(5, 30))
    distance = np.minimum(np.arange(frames), np.arange(frames)[::-1]) + 1
    return np.zeros(frames * STEP, np.float32), np.full(frames, PAUSE), distance


def _windows(power: Floats, rng: Rng) -> list[Floats]:
    """Cut as a stream cuts it: anywhere, and now and then short."""
    size = STRIDE * int(rng.integers(40, 60) if rng.random() < 0.3 else 200)
    return np.split(power, range(size, len(power) - 10, size))
