"""Recognising words while the audio still arrives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Generic, TypeVar
from weakref import proxy

import numpy as np

from dinword.api.recent import RecentWords
from dinword.api.routing import Router
from dinword.api.trained import Trained
from dinword.audio.meters import STEP_S
from dinword.audio.microphones import Microphones
from dinword.audio.pipes import PcmDecoder, PcmFormat
from dinword.audio.samples import SampleData, as_pcm, as_samples
from dinword.config.settings import Channels, Task, typed
from dinword.core.errors import DinwordError
from dinword.core.speech import Frontier, Period, Proposal, Sound, Word
from dinword.systems.base import Stream

R = TypeVar("R", bound=Trained)
Expected = Mapping[str, float] | Iterable[str]


class Listener(Generic[R]):
    """A live stream. Get one from `Recogniser.listen`."""

    def __init__(
        self,
        recogniser: R,
        speaker: str,
        task: Task,
        channels: Channels,
        rates: tuple[int, int],
        *,
        lattice: bool = False,
    ) -> None:
        """`rates` are those of the samples that will be fed, and of the model. A `lattice` is for whole answers."""
        self.recogniser = recogniser  # as it is now, with all that this stream has learnt
        self.speaker, self.task, self.rate = speaker, task, rates[0]
        self._fed = 0
        self._channels, self._rates, self._lattice = channels, rates, lattice
        self._recent = RecentWords()
        self._pcm = PcmDecoder(PcmFormat(rates[0], 1 if channels == "auto" else 2), "the stream")
        self._router: Router | None = None  # made once the number of channels is known
        self._finished = False

    @property
    def now_s(self) -> float:
        """How much audio has been fed: the clock of its words."""
        return self._fed / self.rate

    @property
    def frontier(self) -> Frontier:
        return self._router.frontier if self._router else Frontier(0.0)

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
        task = typed(Task, {"grammar": "loop", "threshold": self.task.threshold, "expect": weights_of(words)})
        task.log_prior(self.recogniser.words)
        self.task = task

    def feed(self, samples: SampleData) -> list[Word]:
        """The words that these samples complete. They are (sample,), or (sample, 2) for air and throat.

        Bytes are 16-bit little-endian PCM, and may end inside a sample. They hold one channel, or two if the stream
        was opened with a layout of `channels`.
        """
        return [word for words in self.steps(samples) for word in words]

    def steps(self, samples: SampleData) -> Iterator[list[Word]]:
        """The same a moment at a time, so that the caller can act on a word before the next is heard."""
        if self._finished:
            raise DinwordError("the stream has been finished; start another with listen()")
        pcm = as_pcm(samples)
        chunk = as_samples(samples, "the stream") if pcm is None else self._pcm.push(pcm)
        if not np.isfinite(chunk).all():
            raise DinwordError("the stream: some samples are not finite (NaN or infinity)")
        if not len(chunk):
            return
        if self._router is None:
            opener = partial(Listener._open_stream, proxy(self))  # no cycle: a stream holds megabytes
            self._router = Router(opener, self._recent, self._rates, chunk.shape[1], self._channels)
        if chunk.shape[1] != self._router.width:
            raise DinwordError(f"the stream had {self._router.width} channels, and now has {chunk.shape[1]}")
        step = round(STEP_S * self.rate)
        for piece in (chunk[start : start + step] for start in range(0, len(chunk), step)):
            self._fed += len(piece)
            yield self._router.push(piece, self.task)

    def clip_of(self, word: Word) -> tuple[Sound, Period]:
        """The sound around one of the last words that this stream gave, and the word's place in it."""
        return self._recent.clip_of(word)

    def take_of(self, word: Word) -> tuple[Sound, Period]:
        """What would be learnt from it, and the word's place there."""
        return self._recent.take_of(word)

    def confirm(self, word: Word, said: str | None = None) -> R:
        """Learn from a word that this stream gave: it was right or, if `said` is given, it was that word.

        The stream goes on with the recogniser that is returned. The one that it was opened from does not change.
        """
        self.use(self.recogniser.learnt(word.word if said is None else said, self.speaker, *self.take_of(word))[0])
        return self.recogniser

    def use(self, recogniser: R) -> None:
        """Go on with a recogniser that differs only in what it has learnt."""
        self.recogniser = recogniser
        if self._router and self._router.stream:
            recogniser.take_over(self._router.stream)

    def adapt(self, right: Sequence[Proposal]) -> None:
        """For a lattice: see `Stream.adapt`."""
        if self._router and self._router.stream:
            self._router.stream.adapt(right)

    def finish(self) -> list[Word]:
        """End the stream, and get the words that were still being heard."""
        finished, self._finished = self._finished, True
        return self._router.finish(self.task) if self._router and not finished else []

    def _open_stream(self, has_throat: bool) -> Stream:
        return self.recogniser.open_stream(self.speaker, has_throat, lattice=self._lattice)


def weights_of(words: Expected | None) -> dict[str, float]:
    if isinstance(words, Mapping):
        return {word: float(weight) for word, weight in words.items()}
    return dict.fromkeys([words] if isinstance(words, str) else words or (), 1.0)
