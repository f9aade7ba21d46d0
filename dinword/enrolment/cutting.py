"""Cutting what was said into takes of one word each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dinword.core import limits
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, Faults, warn
from dinword.core.pauses import pause
from dinword.core.speech import Sound, word_key
from dinword.core.takes import Take
from dinword.dsp.envelopes import analyse
from dinword.dsp.frames import decibels, frame_power, hop_size
from dinword.enrolment.spans import Span, find_spans
from dinword.segmentation.endpoints import SegmentSettings

LEVEL = 0.1  # the root mean square of a take's active frames
ACTIVE_SHARE = 1e-3  # of the loudest frame's power
MARGIN_S = 0.3
QUIET_RISE = 4.0  # against the background's power
NOISY_DB = 20
LEAST_BACKGROUND_S = 0.2
LEAST_FLUENT_EXAMPLES = 2


@dataclass(frozen=True, eq=False)
class Transcribed:
    """An enrolment utterance and its words."""

    source: str
    origin: str  # how messages name it
    speaker: str
    words: tuple[str, ...]
    sound: Sound


@dataclass(eq=False)
class _Cut:
    """An utterance and where its words lie. A fluent string has one span for them all until it is aligned."""

    said: Transcribed
    samples: Floats
    spans: list[Span]
    fluent: bool
    background: float  # power


def cut_takes(said: Iterable[Transcribed], settings: SegmentSettings) -> list[Take]:
    """A take for each word, in the order said. All utterances have one rate."""
    said, faults = list(said), Faults()
    require_vocabulary([word for one in said for word in one.words])
    cuts = []
    for one in said:
        with faults.gather(f"{one.origin}: "):
            cuts.append(_cut(one, settings))
    faults.raise_any()
    _align(cuts)
    for cut in cuts:
        with faults.gather(f"{cut.said.origin}: "):
            _require_short(max(end - start for start, end in cut.spans), cut.said.sound.rate)
    faults.raise_any()
    takes = []
    for cut in cuts:
        takes += _takes(cut)
        pause()
    return takes


def require_vocabulary(words: Sequence[str]) -> None:
    if (size := len({word_key(word) for word in words})) > limits.VOCABULARY:
        raise DinwordError(f"the vocabulary of {size:,} words is past the limit of {limits.VOCABULARY:,}")


def _cut(said: Transcribed, settings: SegmentSettings) -> _Cut:
    if not np.isfinite(said.sound.air).all():
        raise DinwordError("some samples of this take are not finite (NaN or infinity)")
    samples, rate = _centred(said.sound.air), said.sound.rate
    spans = find_spans(Sound(samples, rate), len(said.words), settings, said.origin)
    background = _background(samples, spans, rate)
    level = _active_power(np.concatenate([samples[start:end] for start, end in spans]), rate)
    if (snr_db := decibels(level) - decibels(background)) < NOISY_DB:
        warn("noisy take", f"{said.origin}: the speech is only {snr_db:.0f} dB above the noise; record it in quiet")
    return _Cut(said, samples, spans, len(spans) < len(said.words), background)


def _centred(samples: Floats) -> Floats:
    """Without DC, or the digital silence that an editor may have left at each end, and with a peak of 1."""
    moves = np.flatnonzero(samples[1:] != samples[:-1])
    if len(moves) < 2:
        raise DinwordError("no speech was found in this take: it is silent")
    live = samples[moves[0] + 1 : moves[-1] + 1].astype(np.float64)
    live -= live.mean()
    return (live / (np.abs(live).max() or 1)).astype(np.float32)


def _background(samples: Floats, spans: Sequence[Span], rate: int) -> float:
    """The power of the quieter frames outside the spans; 0 where they are too few to tell."""
    outside = np.concatenate(np.split(samples, np.ravel(spans))[::2])
    return float(np.quantile(frame_power(outside, rate), 0.25)) if len(outside) >= LEAST_BACKGROUND_S * rate else 0.0


def _align(cuts: Sequence[_Cut]) -> None:
    """Give each word of the fluent strings its own span, by models learnt from them and from its lone takes."""
    fluent = [cut for cut in cuts if cut.fluent]
    if not fluent:
        return
    from dinword.hmm.alignment import word_spans

    outer = [_with_margins(cut, cut.spans[0], (0, len(cut.samples))) for cut in fluent]
    strings = [cut.samples[low:high] for cut, (low, high) in zip(fluent, outer, strict=True)]
    transcripts = [cut.said.words for cut in fluent]
    examples = Counter(word for words in transcripts for word in words)
    for cut in cuts:
        for word, (low, high) in () if cut.fluent else zip(cut.said.words, _pieces(cut), strict=True):
            if word in examples:
                strings.append(cut.samples[low:high])
                transcripts.append((word,))
                examples[word] += 1
    aligned = word_spans(strings, transcripts, fluent[0].said.sound.rate)
    for cut, (low, _), spans in zip(fluent, outer, aligned, strict=False):
        cut.spans = [(low + start, low + end) for start, end in spans]
        if max(examples[word] for word in cut.said.words) < LEAST_FLUENT_EXAMPLES:
            warn(
                "doubtful cuts",
                f"{cut.said.origin}: its pauses do not part its {len(spans)} words, so they may be cut wrongly; "
                "check the text, and pause for half a second after each word",
            )


def _require_short(length: int, rate: int) -> None:
    if length > limits.WORD_S * rate:
        raise DinwordError(f"a word of {length / rate:.0f} s is past the limit of {limits.WORD_S} s")


def _takes(cut: _Cut) -> list[Take]:
    said, rate = cut.said, cut.said.sound.rate
    pieces = _pieces(cut)
    # The words of a fluent string share an offset and a gain, so that they join up again without a step.
    string = cut.samples[cut.spans[0][0] : cut.spans[-1][1]]
    takes = []
    for word, (start, end), (low, high) in zip(said.words, cut.spans, pieces, strict=True):
        speech = string if cut.fluent else cut.samples[start:end]
        samples = (cut.samples[low:high] - speech.mean()) * np.float32(LEVEL / np.sqrt(_active_power(speech, rate)))
        envelopes = analyse(samples[start - low : end - low], rate)
        takes.append(Take(word, said.speaker, said.source, samples, start - low, end - low, envelopes))
    return takes


def _pieces(cut: _Cut) -> list[Span]:
    """Each word with its margins. Neighbours share the gap between them; in a fluent string, leaving none of it out."""
    middles = [(end + start) // 2 for (_, end), (start, _) in zip(cut.spans, cut.spans[1:], strict=False)]
    rooms = list(zip([0, *middles], [*middles, len(cut.samples)], strict=True))
    if not cut.fluent:
        return [_with_margins(cut, span, room) for span, room in zip(cut.spans, rooms, strict=True)]
    low, high = _with_margins(cut, (cut.spans[0][0], cut.spans[-1][1]), (0, len(cut.samples)))
    return list(zip([low, *middles], [*middles, high], strict=True))


def _with_margins(cut: _Cut, span: Span, room: Span) -> Span:
    """`span` widened, within `room`, for as long as it stays quiet."""
    (start, end), rate = span, cut.said.sound.rate
    quiet = max(QUIET_RISE * cut.background, ACTIVE_SHARE * float(frame_power(cut.samples[start:end], rate).max()))
    before, after = cut.samples[room[0] : start][::-1], cut.samples[end : room[1]]
    return start - _quiet_length(before, quiet, rate), end + _quiet_length(after, quiet, rate)


def _quiet_length(samples: Floats, quiet: float, rate: int) -> int:
    """How many of the first samples, up to MARGIN_S of them, stay under the power `quiet`."""
    hop = hop_size(rate)
    count = min(len(samples), round(MARGIN_S * rate)) // hop
    loud = samples[: count * hop].reshape(count, hop).var(axis=1) > quiet
    return hop * int(np.append(loud, True).argmax())


def _active_power(samples: Floats, rate: int) -> float:
    power = frame_power(samples, rate)
    return float(power[power >= ACTIVE_SHARE * power.max()].mean())
