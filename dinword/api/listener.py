"""Recognising words while the audio still arrives."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dinword.api.recent import RecentWords
from dinword.audio.files import as_samples, require_rate
from dinword.audio.microphones import Microphones
from dinword.audio.recordings import CHANNELS_OF, LAYOUTS
from dinword.audio.resampling import BlockResampler
from dinword.chain.steps import accepted
from dinword.config.settings import Channels, Task, typed
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, log, warn
from dinword.core.speech import Sound, Word
from dinword.systems.base import Stream

if TYPE_CHECKING:
    from dinword.api.recogniser import Recogniser

Expected = Mapping[str, float] | Iterable[str]

JUDGE_CHANNELS_S = 0.4  # no word is due before then, so the wait costs nothing
SAME_CHANNELS = 0.98  # the correlation above which two channels are one microphone


class Listener:
    """A live stream. Get one from `Recogniser.listen`."""

    def __init__(
        self,
        recogniser: "Recogniser",
        speaker: str,
        task: Task,
        channels: Channels,
        rates: tuple[int, int],
    ) -> None:
        require_rate(rates[0], "the stream")
        self._recogniser, self._speaker, self._task = recogniser, speaker, task
        self._recent = RecentWords()
        self._layout: str = channels
        self._resampler, self._rate = BlockResampler(*rates), rates[1]
        self._stream: Stream | None = None
        self._waiting: list[Floats] = []
        self._width: int | None = None
        self._finished = False

    @property
    def microphones(self) -> Microphones:
        """The state of `air` and `throat`: each "ok", "dead", "clipping" or "absent"."""
        return Microphones("ok", "ok" if self._layout in ("air_throat", "throat_air") else "absent")

    def expect(self, words: Expected | None) -> None:
        """From now on allow only `words`, which may have weights. `"*"` stands for all others, and None for any."""
        task = typed(Task, {"grammar": "loop", "threshold": self._task.threshold, "expect": weights_of(words)})
        task.log_prior(self._recogniser.words)
        self._task = task

    def feed(self, samples: ArrayLike) -> list[Word]:
        """The words that these samples complete. They are (sample,), or (sample, 2) for air and throat."""
        chunk = as_samples(samples, "the stream")
        if self._finished:
            raise DinwordError("the stream has been finished; start another with listen()")
        if not np.isfinite(chunk).all():
            raise DinwordError("the stream: some samples are not finite (NaN or infinity)")
        if len(chunk) and self._width not in (None, chunk.shape[1]):
            raise DinwordError(f"the stream had {self._width} channels, and now has {chunk.shape[1]}")
        self._width = chunk.shape[1] if len(chunk) else self._width
        return self._hear(self._resampler.push(chunk), JUDGE_CHANNELS_S)

    def confirm(self, word: Word, said: str | None = None) -> "Recogniser":
        """Learn from a word that this stream gave: it was right or, if `said` is given, it was that word.

        The stream goes on with the recogniser that is returned. The one that it was opened from does not change.
        """
        clip = self._recent.clip_of(word)
        self._recogniser = self._recogniser._learn(word.word if said is None else said, self._speaker, *clip)
        if self._stream:
            self._stream.use(self._recogniser._bank.model)
        return self._recogniser

    def finish(self) -> list[Word]:
        """End the stream, and get the words that were still being heard."""
        words = self._hear(self._resampler.finish(), 0)
        stream, self._stream, self._finished = self._stream, None, True
        return words + (self._given(stream.finish(self._task)) if stream else [])

    def _hear(self, blocks: Iterable[Floats], wait_s: float) -> list[Word]:
        self._waiting += blocks
        if self._stream is None:
            if sum(map(len, self._waiting)) <= wait_s * self._rate:
                return []
            self._layout = self._judge(np.concatenate(self._waiting)[: round(JUDGE_CHANNELS_S * self._rate)])
            self._stream = self._recogniser._open_stream(self._speaker, self._layout in ("air_throat", "throat_air"))
        ready, self._waiting = self._waiting, []
        words = []
        for sound in map(self._sound, ready):
            self._recent.push(sound)
            words += self._given(self._stream.push(sound, self._task))
        return words

    def _given(self, found: Iterable[Word]) -> list[Word]:
        words = accepted(found, self._task)
        self._recent.keep(words)
        return words

    def _judge(self, start: Floats) -> str:
        """Before anyone speaks, air and throat look alike: only what is certain overrules the convention."""
        if start.shape[1] != 2:
            return "mix"
        if self._layout != "auto":
            return self._layout
        alive = np.ptp(start, axis=0) > 0
        layout = "air_throat"
        if alive.sum() == 1:
            layout = "left" if alive[0] else "right"
            warn("dead channel", "one channel of the stream is dead; the other is taken as air")
        elif alive.all() and np.atleast_2d(np.corrcoef(start.T))[0, 1] > SAME_CHANNELS:
            layout = "mix"
        log.info("channels: %s", LAYOUTS[layout])
        return layout

    def _sound(self, block: Floats) -> Sound:
        air, throat = CHANNELS_OF[self._layout]
        return Sound(
            block.mean(axis=1) if air is None else block[:, air],
            self._rate,
            None if throat is None else block[:, throat],
        )


def weights_of(words: Expected | None) -> dict[str, float]:
    if isinstance(words, Mapping):
        return {word: float(weight) for word, weight in words.items()}
    return dict.fromkeys([words] if isinstance(words, str) else words or (), 1.0)
