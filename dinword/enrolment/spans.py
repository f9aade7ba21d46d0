"""Where the words lie in an enrolment recording, as far as its pauses show."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dinword.core import limits
from dinword.core.errors import DinwordError, warn
from dinword.core.speech import Period, Sound
from dinword.dsp.frames import HOP_S
from dinword.enrolment.noisy import word_in_noise
from dinword.segmentation.activity import NO_CUES, TRIMMED_FRAMES, Cues, whole_air_cues
from dinword.segmentation.endpoints import (
    CORE_RANGE_DB,
    LEAST_VOICE,
    SURE_VOICE,
    Endpointer,
    SegmentSettings,
    WeightedPeriod,
    expecting_speech,
)

OTHER_PAUSES_S = (0.5, 0.8, 0.2)  # tried after the configured one: people pause as they please
INNER_PAUSE_S = 0.5  # a take of one word may be a phrase, with a pause this long inside it
STRAY_SHARE = 0.1  # of a typical word's evidence of a voice; less is a mutter, a cough or a breath
RIVAL_SHARE = 0.4
SHORTEST_WORD_S = 0.08
LONGEST_STRING_S = 60
SHORTEST_VOICE_S = 0.02
VOWEL_DB, HUM_DB = 6.0, 40.0  # under the vowel's peak: what is the vowel, and what is no part of the word
CREAK_S = 0.06, 0.5  # less is a click, and more a machine
TRIMMED_CONTRAST_DB, LEAST_CONTRAST_DB, CLEAR_CONTRAST_DB = 5.0, 12.0, 25.0  # from the quietest frame to the loudest

Span = tuple[int, int]  # in samples


def find_spans(sound: Sound, words: int, settings: SegmentSettings, origin: str) -> list[Span]:
    """A span for each of so many words; or, if no pauses part them, one span for them all."""
    cues = whole_air_cues(sound)
    if words == 1 and (period := word_in_noise(sound)) and _may_be_a_word(period, cues):
        return [_span(period, sound)]
    cues = _speech_cues(cues)

    def heard(pause_s: float) -> list[WeightedPeriod]:
        endpointer = Endpointer(
            replace(settings, pause_s=pause_s, shortest_s=SHORTEST_VOICE_S), has_throat=False, quiet=True
        )
        found = endpointer.push(cues, sound.duration_s)
        found = [one for one in found if one.period.end_s - one.period.start_s >= SHORTEST_WORD_S]
        weights = sorted((one.weight for one in found), reverse=True)[:words]
        return [one for one in found if one.weight >= STRAY_SHARE * weights[len(weights) // 2]]

    found = heard(max(settings.pause_s, INNER_PAUSE_S) if words == 1 else settings.pause_s)
    if not found:
        raise DinwordError("no speech was found in this take")
    if words == 1:
        return [_span(_only_word(found, origin).period, sound)]
    for parted in (found, *map(heard, OTHER_PAUSES_S)):
        if len(parted) == words and all(one.period.end_s < later.period.start_s for one, later in pairwise(parted)):
            return [_span(one.period, sound) for one in parted]
    if len(found) > words:
        raise DinwordError(f"its pauses part {len(found)} stretches of speech, but its text has {words} words")
    start, end = _span(found[0].period, sound)[0], _span(found[-1].period, sound)[1]
    if end - start < words * SHORTEST_WORD_S * sound.rate:
        raise DinwordError(
            f"its {(end - start) / sound.rate:.2f} s of speech cannot hold the {words} words of its text"
        )
    if end - start > LONGEST_STRING_S * sound.rate:
        raise DinwordError(
            f"its pauses part {len(found)} stretches of speech, but its text has {words} words, and a fluent string "
            f"may last only {LONGEST_STRING_S} s; check the text, or record it in shorter pieces"
        )
    return [(start, end)]


def _may_be_a_word(period: Period, cues: Cues) -> bool:
    voice = cues.voice[round(period.start_s / HOP_S) : round(period.end_s / HOP_S)]
    return period.end_s - period.start_s <= limits.WORD_S and (voice > LEAST_VOICE).sum() * HOP_S >= SHORTEST_VOICE_S


def _speech_cues(cues: Cues) -> Cues:
    """Speech rises and falls, as a hum or a hubbub does not. Where it clearly does, even a creaky voice counts."""
    trimmed = len(cues.level_db) <= TRIMMED_FRAMES
    contrast_db = np.ptp(cues.level_db) if len(cues.level_db) else 0
    if contrast_db < (TRIMMED_CONTRAST_DB if trimmed else LEAST_CONTRAST_DB):
        return NO_CUES
    if contrast_db < CLEAR_CONTRAST_DB:
        return cues
    if trimmed or _is_creaky(cues):  # the vowel of a quick "six" may be too short to show its pitch
        under_db = cues.low_db.max() - cues.low_db
        cues = cues._replace(voice=np.maximum(cues.voice * (under_db < HUM_DB), SURE_VOICE * (under_db < VOWEL_DB)))
    return expecting_speech(cues)


def _is_creaky(cues: Cues) -> bool:
    """Whether the loudest sound has the length and the band of a vowel, though it shows no pitch.

    A pitch that lasts less than a vowel is no sign of another word: it may be a blip of the room's hum.
    """
    under_db = cues.low_db.max() - cues.low_db
    voice = cues.voice[(under_db < CORE_RANGE_DB) & (cues.voice > LEAST_VOICE)]
    pitched = np.minimum(voice / SURE_VOICE, 1).sum() * HOP_S >= CREAK_S[0]
    return not pitched and CREAK_S[0] <= (under_db < 2 * VOWEL_DB).sum() * HOP_S <= CREAK_S[1]


def _only_word(found: list[WeightedPeriod], origin: str) -> WeightedPeriod:
    best = max(found, key=lambda one: one.weight)
    if (spoken_s := sum(one.period.end_s - one.period.start_s for one in found)) > limits.WORD_S:
        raise DinwordError(f"its {spoken_s:.1f} s of speech are past the limit of {limits.WORD_S} s for one word")
    if sum(one.weight >= RIVAL_SHARE * best.weight for one in found) > 1:
        warn(
            "several words",
            f"{origin} holds more speech than its one word; the stretch from {best.period.start_s:.1f} "
            f"to {best.period.end_s:.1f} s is used",
        )
    return best


def _span(period: Period, sound: Sound) -> Span:
    return round(period.start_s * sound.rate), min(round(period.end_s * sound.rate), sound.length)
