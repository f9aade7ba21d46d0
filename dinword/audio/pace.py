"""Holding a stream against the clock, which shows both a wrong rate and a recogniser that is too slow."""

import time
from collections.abc import Callable, Iterable, Iterator

from dinword.core.arrays import Floats
from dinword.core.errors import warn

BEHIND_S = 1.0
CATCH_UP_S = 5.0  # of audio, in which the delay of starting may be made up
WINDOW_S = 5.0
USUAL_RATES_HZ = (8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000, 192_000)
TOLERANCE = 0.04


def paced(
    chunks: Iterable[Floats], rate: int, behind_s: float = 0.0, clock: Callable[[], float] = time.monotonic
) -> Iterator[Floats]:
    """The chunks, with a warning if their reader falls behind, or if they come steadily at another rate."""
    heard_s, warn_past_s, arrivals = 0.0, BEHIND_S, _Arrivals(rate)
    for chunk in chunks:
        arrived_s = clock()
        yield chunk
        busy_s, chunk_s = clock() - arrived_s, len(chunk) / rate
        arrivals.count(len(chunk), arrived_s, busy_s)
        heard_s, behind_s = heard_s + chunk_s, max(behind_s + busy_s - chunk_s, 0)
        if heard_s >= CATCH_UP_S and behind_s > warn_past_s:
            warn(
                "falling behind",
                f"recognition is {behind_s:.1f} s behind the audio, so words come late and a recorder may drop sound; "
                "enrol fewer words, or give it a core of its own",
            )
            warn_past_s = 4 * behind_s


class _Arrivals:
    def __init__(self, rate: int) -> None:
        self._rate, self._samples, self._busy_s = rate, 0, 0.0
        self._since_s: float | None = None
        self._suspected: int | None = None
        self._told = False

    def count(self, samples: int, now_s: float, busy_s: float) -> None:
        if self._since_s is None:
            self._since_s = now_s
            return
        self._samples, self._busy_s = self._samples + samples, self._busy_s + busy_s
        if (elapsed_s := now_s - self._since_s) < WINDOW_S:
            return
        live = self._busy_s < elapsed_s / 2  # otherwise the pace is the reader's own
        pace = self._samples / elapsed_s
        usual = min(USUAL_RATES_HZ, key=lambda rate: abs(pace / rate - 1))
        found = usual if live and abs(pace / usual - 1) < TOLERANCE < abs(pace / self._rate - 1) else None
        if found and found == self._suspected and not self._told:
            self._told = True
            warn(
                "stream format",
                f"the audio comes at {found} samples a second, but is read at {self._rate} Hz; "
                "check its rate and its number of channels",
            )
        self._since_s, self._samples, self._busy_s, self._suspected = now_s, 0, 0.0, found
