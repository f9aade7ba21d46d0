"""The last seconds of a stream."""

from collections import deque

from dinword.core.speech import Sound, joined


class History:
    """Holds the latest block, however long, and at least `keep_s` before it."""

    def __init__(self, keep_s: float) -> None:
        self._keep_s, self._blocks = keep_s, deque[Sound]()
        self._first = self._stop = 0  # the samples in `_blocks`, counted from the start of the stream

    def push(self, sound: Sound) -> None:
        self._blocks.append(sound)
        while self._stop - self._first - self._blocks[0].length > self._keep_s * sound.rate:
            self._first += self._blocks.popleft().length
        self._stop += sound.length

    def held(self) -> tuple[Sound, float]:
        """With the time at which it starts."""
        return joined(self._blocks), self._first / self._blocks[0].rate
