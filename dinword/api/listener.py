"""Recognising words while the audio still arrives."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from dinword.api.recent import RecentWords
from dinword.api.routing import Router
from dinword.audio.microphones import Microphones
from dinword.audio.pipes import PcmDecoder, PcmFormat
from dinword.audio.samples import SampleData, as_pcm, as_samples
from dinword.config.settings import Channels, Task, typed
from dinword.core.errors import DinwordError
from dinword.core.speech import Word
from dinword.systems.base import Stream

if TYPE_CHECKING:
    from dinword.api.recogniser import Recogniser

Expected = Mapping[str, float] | Iterable[str]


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
        self._recogniser, self._speaker, self._task = recogniser, speaker, task
        self._channels, self._rates = channels, rates
        self._recent = RecentWords()
        self._pcm = PcmDecoder(PcmFormat(rates[0], 1 if channels == "auto" else 2), "the stream")
        self._router: Router | None = None  # made once the number of channels is known
        self._finished = False

    @property
    def microphones(self) -> Microphones:
        """The state of `air` and `throat`: each "ok", "dead", "clipping" or "absent".

        Unless their layout was named, two channels show a throat only once its wearer has spoken.
        """
        if self._router:
            return self._router.microphones
        return Microphones("ok", "ok" if self._channels in ("air_throat", "throat_air") else "absent")

    def expect(self, words: Expected | None) -> None:
        """From now on allow only `words`, which may have weights. `"*"` stands for all others, and None for any."""
        task = typed(Task, {"grammar": "loop", "threshold": self._task.threshold, "expect": weights_of(words)})
        task.log_prior(self._recogniser.words)
        self._task = task

    def feed(self, samples: SampleData) -> list[Word]:
        """The words that these samples complete. They are (sample,), or (sample, 2) for air and throat.

        Bytes are 16-bit little-endian PCM, and may end inside a sample. They hold one channel, or two if the stream
        was opened with a layout of `channels`.
        """
        if self._finished:
            raise DinwordError("the stream has been finished; start another with listen()")
        pcm = as_pcm(samples)
        chunk = as_samples(samples, "the stream") if pcm is None else self._pcm.push(pcm)
        if not np.isfinite(chunk).all():
            raise DinwordError("the stream: some samples are not finite (NaN or infinity)")
        if not len(chunk):
            return []
        if self._router is None:
            self._router = Router(self._open_stream, self._recent, self._rates, chunk.shape[1], self._channels)
        if chunk.shape[1] != self._router.width:
            raise DinwordError(f"the stream had {self._router.width} channels, and now has {chunk.shape[1]}")
        return self._router.push(chunk, self._task)

    def confirm(self, word: Word, said: str | None = None) -> "Recogniser":
        """Learn from a word that this stream gave: it was right or, if `said` is given, it was that word.

        The stream goes on with the recogniser that is returned. The one that it was opened from does not change.
        """
        clip = self._recent.clip_of(word)
        self._recogniser = self._recogniser._learn(word.word if said is None else said, self._speaker, *clip)
        if self._router:
            self._router.use(self._recogniser._bank.model)
        return self._recogniser

    def finish(self) -> list[Word]:
        """End the stream, and get the words that were still being heard."""
        finished, self._finished = self._finished, True
        return self._router.finish(self._task) if self._router and not finished else []

    def _open_stream(self, has_throat: bool) -> Stream:
        return self._recogniser._open_stream(self._speaker, has_throat)


def weights_of(words: Expected | None) -> dict[str, float]:
    if isinstance(words, Mapping):
        return {word: float(weight) for word, weight in words.items()}
    return dict.fromkeys([words] if isinstance(words, str) else words or (), 1.0)
