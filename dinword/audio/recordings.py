"""From a data dir's entry to a signal: the right channels, at the analysis rate. All audio files come in here."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import groupby

import numpy as np

from dinword.audio.channels import CHANNELS_OF, Layout, air_of, classify, is_clipped, is_dead
from dinword.audio.files import BLOCK_VALUES, AudioFile
from dinword.audio.microphones import ChannelMonitor, warn_of_outages
from dinword.audio.resampling import common_step, resampled
from dinword.audio.stereo import Stretch
from dinword.config.settings import Channels
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, warn
from dinword.core.speech import Signal, Sound
from dinword.corpus.datadir import Entry, Recording

OVERSHOOT_S = 0.5  # how far a segment may end past its file, as in Kaldi
PROBE_PIECES, PROBE_PIECE_S = 24, 2.5  # a long recording's channels are judged by this much of it
MARGIN_S = 0.25  # read on each side of a stretch, so that the resampler and any decoder have settled
WATCH_HZ = 8000  # at which a throat file is compared with its air file
LOUDEST = 1e6  # keeps squares within float32, should a float file hold a wild sample that the probe missed


class Track:
    """One channel of a file, or the mean of all, with its offset removed and its level near full scale."""

    def __init__(self, file: AudioFile, channel: int | None) -> None:
        self.file, self._channel = file, channel
        probe = np.concatenate([np.zeros(0, np.float32), *(air_of(block, channel) for block in _probe(file))])
        self._offset = np.float32(np.quantile(probe, 0.5, method="lower") if len(probe) else 0)
        peak = float(np.abs(probe.astype(np.float64) - self._offset).max(initial=0))
        self._gain = np.float64(2) ** -math.frexp(peak)[1]  # a power of two changes no digit
        self.probe = self._levelled(probe)

    def read(self, start: int, stop: int, rate: int) -> Floats:
        """Samples `start` to `stop`, counted at `rate`; zeros past the end of the file."""
        native_step, step = common_step(self.file.rate, rate)
        margin = round(MARGIN_S * rate)
        first, last = max(0, start - margin) // step, (stop + margin) // step + 1
        blocks = self.file.blocks(first * native_step, last * native_step)
        levelled = (self._levelled(air_of(block, self._channel)) for block in blocks)
        native = np.concatenate([np.zeros(0, np.float32), *levelled])
        samples = resampled(native, self.file.rate, rate)[start - first * step : stop - first * step]
        return np.pad(samples, (0, stop - start - len(samples)))

    def _levelled(self, samples: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip((samples - self._offset) * self._gain, -LOUDEST, LOUDEST).astype(np.float32)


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


@dataclass(frozen=True, eq=False)
class WatchedSignal(FileSignal):
    """Of two channels, either of which may fail. They are followed only if someone asks for its parts."""

    stretches: Callable[[], list[FileSignal]]  # those that have an air signal

    def parts(self, *, one_word: bool) -> list[tuple[float, Signal]]:
        found = self.stretches()
        if one_word and sum(part.length for part in found) < self.length:
            return []
        if one_word and len(found) > 1:
            air = max(found, key=lambda part: part.length).air
            found = [FileSignal(air, None, self.rate, self.start, self.stop)]
        return [((part.start - self.start) / self.rate, part) for part in found]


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
        self._place, self._channels = recording.place, channels
        self._watched = lru_cache(1)(self._watch)

    def signal(self, entry: Entry, rate: int) -> Signal:
        """The utterance `entry`, read at once if it is short."""
        self.require_inside(entry)
        air, throat = self.air, self.throat
        watched = self.throat_file is not None or (self.file.channels > 1 and self.layout != "mono")
        if entry.channel not in (None, CHANNELS_OF[self.layout][0]):
            air, throat, watched = self._track(entry.channel), throat if self.throat_file else None, False
        span_s = entry.start_s, min(self.file.duration_s, math.inf if entry.end_s is None else entry.end_s)
        signal = FileSignal(air, throat, rate, round(span_s[0] * rate), round(span_s[1] * rate))
        if watched:
            stretches = cache(partial(self._stretches, signal, *span_s))
            signal = WatchedSignal(air, throat, rate, signal.start, signal.stop, stretches)
        if signal.length > BLOCK_VALUES // 4:
            return signal
        parts = signal.parts(one_word=False)
        return parts[0][1].read() if len(parts) == 1 and parts[0][1].length == signal.length else signal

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

    def inspect(self, *, silences: bool = True) -> None:
        """Read every sample. Raise what makes the recording unusable, and warn of what only makes it worse.

        Long `silences` are a muted microphone, except around the takes of an enrolment.
        """
        for file in filter(None, (self.file, self.throat_file)):
            try:
                clipped = [is_clipped(block) for block in file.blocks()]
            except DinwordError as error:
                raise DinwordError(located(self._place, str(error))) from None
            if any(clipped):
                warn("clipping", f"{file.name} is clipped; record at a lower level")
            file.warn_of_losses()
        warn_of_outages(self._watched(0.0, self.file.duration_s), self.file.name, silences=silences)
        if self.throat_file and abs(self.throat_file.duration_s - self.file.duration_s) > OVERSHOOT_S:
            warn("throat length", f"{self.throat_file.name} is not as long as {self.file.name}")

    def _watch(self, start_s: float, end_s: float) -> ChannelMonitor:
        blocks: Iterable[Floats]
        if self.throat_file and self.throat:
            monitor = ChannelMonitor(WATCH_HZ, 2, "air_throat")
            both = FileSignal(self.air, self.throat, WATCH_HZ, round(start_s * WATCH_HZ), round(end_s * WATCH_HZ))
            blocks = (np.column_stack([sound.air, np.asarray(sound.throat)]) for sound in both.blocks())
        else:
            channels = "mix" if self.throat_file else self._channels
            layout = "air_throat" if self.throat_file else self.layout
            known = Stretch(0, layout, other_dead=self.dead_channel)
            monitor = ChannelMonitor(self.file.rate, self.file.channels, channels, known)
            blocks = self.file.blocks(round(start_s * self.file.rate), round(end_s * self.file.rate))
        for block in blocks:
            monitor.push(block)
        monitor.finish()
        return monitor

    def _stretches(self, whole: FileSignal, start_s: float, end_s: float) -> list[FileSignal]:
        monitor, found = self._watched(start_s, end_s), []
        starts = [min(whole.start + round(monitor.start_s(s) * whole.rate), whole.stop) for s in monitor.stretches]
        for stretch, start, stop in zip(monitor.stretches, starts, [*starts[1:], whole.stop], strict=True):
            if stretch.channels is not None:
                air, throat = stretch.channels
                if self.throat_file:
                    tracks = self.air, None if throat is None else self.throat
                else:
                    tracks = self._track(air), None if throat is None else self._track(throat)
                found.append(FileSignal(*tracks, whole.rate, start, stop))
        return found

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


def _layout(file: AudioFile, channels: Channels) -> Layout:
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
