"""From a data dir's entry to a signal: the right channels, at the analysis rate. All audio files come in here."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby

import numpy as np

from dinword.audio.channels import classify, is_dead
from dinword.audio.files import BLOCK_VALUES, AudioFile
from dinword.audio.resampling import common_step, resampled
from dinword.config.settings import Channels
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, warn
from dinword.core.speech import Signal, Sound
from dinword.corpus.datadir import Entry, Recording

OVERSHOOT_S = 0.5  # how far a segment may end past its file, as in Kaldi
PROBE_PIECES, PROBE_PIECE_S = 24, 2.5  # a long recording's channels are judged by this much of it
MARGIN_S = 0.25  # read on each side of a stretch, so that the resampler and any decoder have settled
LOUDEST = 1e6  # keeps squares within float32, should a float file hold a wild sample that the probe missed

LAYOUTS = {
    "mono": "one channel",
    "air_throat": "air on the left and throat on the right",
    "throat_air": "swapped channels, with throat on the left and air on the right",
    "mix": "ordinary stereo, mixed down",
    "left": "the left channel alone",
    "right": "the right channel alone",
}
# Each layout's air channel, with None for the mean of all, and its throat channel.
CHANNELS_OF = {
    "mono": (0, None),
    "air_throat": (0, 1),
    "throat_air": (1, 0),
    "mix": (None, None),
    "left": (0, None),
    "right": (1, None),
}


class Track:
    """One channel of a file, or the mean of all, with its offset removed and its level near full scale."""

    def __init__(self, file: AudioFile, channel: int | None) -> None:
        self.file, self._channel = file, channel
        probe = np.concatenate([np.zeros(0, np.float32), *map(self._picked, _probe(file))])
        self._offset = np.float32(np.quantile(probe, 0.5, method="lower") if len(probe) else 0)
        peak = float(np.abs(probe.astype(np.float64) - self._offset).max(initial=0))
        self._exponent = -math.frexp(peak)[1]  # a power of two changes no digit
        self.probe = self._levelled(probe)

    def read(self, start: int, stop: int, rate: int) -> Floats:
        """Samples `start` to `stop`, counted at `rate`; zeros past the end of the file."""
        native_step, step = common_step(self.file.rate, rate)
        margin = round(MARGIN_S * rate)
        first, last = max(0, start - margin) // step, (stop + margin) // step + 1
        blocks = self.file.blocks(first * native_step, last * native_step)
        native = np.concatenate([np.zeros(0, np.float32), *(self._levelled(self._picked(block)) for block in blocks)])
        samples = resampled(native, self.file.rate, rate)[start - first * step : stop - first * step]
        return np.pad(samples, (0, stop - start - len(samples)))

    def _picked(self, block: Floats) -> Floats:
        if self._channel is None:
            return block @ np.full(block.shape[1], 1 / block.shape[1], np.float32)
        return block[:, self._channel]

    def _levelled(self, samples: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip(np.ldexp(samples - self._offset, self._exponent), -LOUDEST, LOUDEST)


@dataclass(frozen=True, eq=False)
class FileSignal(Signal):
    air: Track
    throat: Track | None
    rate: int
    start: int
    stop: int

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def has_throat(self) -> bool:
        return self.throat is not None

    def samples(self, start: int, stop: int) -> Sound:
        span = (self.start + start, self.start + stop, self.rate)
        return Sound(self.air.read(*span), self.rate, self.throat.read(*span) if self.throat else None)


class OpenRecording:
    """A recording whose channels have been told apart."""

    def __init__(self, recording: Recording, channels: Channels) -> None:
        try:
            self.file = AudioFile(recording.air)
            self.throat_file = AudioFile(recording.throat) if recording.throat else None
            self._track = cache(partial(Track, self.file))
            self.layout = _layout(self.file, channels)
            self.air, self.throat = self._tracks()
        except DinwordError as error:
            raise DinwordError(*(located(recording.place, fault) for fault in error.faults)) from None
        self.dead_channel = channels == "auto" and self._other_is_dead()
        if self.throat and is_dead(self.throat.probe, self.throat.file.rate):
            self.throat, self.dead_channel = None, True
        self._place = recording.place

    def signal(self, entry: Entry, rate: int) -> Signal:
        """The utterance `entry`, read at once if it is short."""
        self.require_inside(entry)
        air, throat = self.air, self.throat
        if entry.channel not in (None, CHANNELS_OF[self.layout][0]):
            air, throat = self._track(entry.channel), throat if self.throat_file else None
        end_s = min(self.file.duration_s, math.inf if entry.end_s is None else entry.end_s)
        signal = FileSignal(air, throat, rate, round(entry.start_s * rate), round(end_s * rate))
        return signal.read() if signal.length <= BLOCK_VALUES // 4 else signal

    def require_inside(self, entry: Entry) -> None:
        start_s, end_s, duration_s = entry.start_s, entry.end_s, self.file.duration_s
        if entry.channel is not None and not 0 <= entry.channel < self.file.channels:
            has = f"has {self.file.channels}, counted from 0"
            raise DinwordError(f"{entry.place}: there is no channel {entry.channel}; {self.file.name} {has}")
        if end_s is not None and end_s <= start_s:
            fault = "is reversed or empty"
        elif start_s < 0 or (start_s and start_s >= duration_s) or (end_s or 0) > duration_s + OVERSHOOT_S + 1e-6:
            fault = "lies outside its file"
        else:
            return
        raise DinwordError(
            f"{entry.place}: the segment '{entry.id}' from {start_s:g} to {-1 if end_s is None else end_s:g} s "
            f"{fault}; {self.file.name} is {duration_s:.2f} s long"
        )

    def inspect(self) -> None:
        """Read every sample. Raise what makes the recording unusable, and warn of what only makes it worse."""
        for file in filter(None, (self.file, self.throat_file)):
            try:
                clipped = [_is_clipped(block) for block in file.blocks()]
            except DinwordError as error:
                raise DinwordError(located(self._place, str(error))) from None
            if any(clipped):
                warn("clipping", f"{file.name} is clipped; record at a lower level")
            if file.truncated:
                warn("truncated file", f"{file.name} ends after {file.duration_s:.2f} s, sooner than its header says")
        if self.dead_channel:
            warn("dead channel", f"{self.file.name}: the throat or second channel is dead; the air channel is used")
        if self.throat_file and abs(self.throat_file.duration_s - self.file.duration_s) > OVERSHOOT_S:
            warn("throat length", f"{self.throat_file.name} is not as long as {self.file.name}")

    def _other_is_dead(self) -> bool:
        """One channel is also used alone where the two are alive, but would cancel in a mix."""
        other = {"left": 1, "right": 0}.get(self.layout)
        return other is not None and is_dead(self._track(other).probe, self.file.rate)

    def _tracks(self) -> tuple[Track, Track | None]:
        air_channel, throat_channel = CHANNELS_OF[self.layout]
        air = self._track(air_channel)
        if self.throat_file:
            return air, Track(self.throat_file, None)
        return air, None if throat_channel is None else self._track(throat_channel)


def by_recording(entries: Iterable[Entry]) -> Iterator[tuple[Recording, list[Entry]]]:
    """Neighbours that share a recording, so that it is opened once."""
    return ((recording, list(group)) for recording, group in groupby(entries, lambda entry: entry.recording))


def opened_entries(entries: Iterable[Entry], channels: Channels) -> Iterator[tuple[Entry, OpenRecording]]:
    for recording, group in by_recording(entries):
        opened = OpenRecording(recording, channels)
        yield from ((entry, opened) for entry in group)


def located(place: str, fault: str) -> str:
    return f"{place}: {fault}" if place else fault


def _layout(file: AudioFile, channels: Channels) -> str:
    if file.channels == 1 or file.length == 0:
        return "mono"
    if channels != "auto":
        return channels
    if file.channels > 2:
        return "mix"
    stereo = np.concatenate(list(_probe(file)))
    return classify(stereo / (np.abs(stereo).max() or 1), file.rate)


def _probe(file: AudioFile) -> Iterator[Floats]:
    """The whole of a short file, or pieces spread evenly over a long one."""
    size = round(PROBE_PIECE_S * file.rate)
    if file.length <= PROBE_PIECES * size:
        yield from file.blocks()
    else:
        for start in np.linspace(0, file.length - size, PROBE_PIECES, dtype=int).tolist():
            yield from file.blocks(start, start + size)


def _is_clipped(block: Floats) -> bool:
    """Whether many samples of a channel sit at its very peak. Coarse steps do that too, but only at a low level."""
    magnitudes = np.abs(block.T, order="C")
    peaks = magnitudes.max(axis=1, keepdims=True)
    at_peak = magnitudes >= peaks * 0.9999
    flattened = (at_peak[:, 1:] & at_peak[:, :-1]).any(axis=1)  # words brought to one peak touch it singly
    return bool(((at_peak.sum(axis=1) >= 8) & flattened & (peaks[:, 0] >= 0.25)).any())
