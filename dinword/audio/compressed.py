"""Decoding through FFmpeg's libraries what libsndfile cannot read, or reads only in part."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import av
import numpy as np

from dinword.audio.containers import Window, is_cut, states_its_length
from dinword.audio.samples import Unreadable, as_samples, require_format, require_length
from dinword.audio.sniffing import frame_bytes
from dinword.core import limits
from dinword.core.arrays import Floats

# No playlist format is among these, and no protocol is allowed: nothing but the given bytes can be read.
_OPTIONS = {
    "format_whitelist": "aac,ac3,aiff,amr,asf,avi,caf,flac,matroska,mov,mp3,mpegts,ogg,wav,wv",
    "protocol_whitelist": "none",
}
SHORTFALL_S = 0.01
GAP_S, LONGEST_GAP_S = 0.1, 10.0  # in the time stamps; a gap between these is filled with silence
PAUSE_S = 0.5  # a codec may send nothing in a silence, and a longer gap is damage
DAMAGE_S = {"flac": 0.001, "ogg": 0.05}  # these have no such pauses


class CompressedFile:
    """`cut` and `damaged` are known once `blocks` has ended."""

    def __init__(self, file: Window, name: str) -> None:
        self._file, self._name = file, name
        self.cut = self.damaged = False
        self.tracks = 1

    def stated_s(self) -> float | None:
        """It may be a guess."""
        with self._opened() as (container, _):
            return float(container.duration / av.time_base) if container.duration else None

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        """Each rate and (sample, channel) block. Both may change on the way."""
        self._require_within_limit()
        decoded_s, due_s = 0.0, None
        with self._opened() as (container, stream):
            self.tracks = len(container.streams.audio)
            for frame in self._frames(container, stream):
                rate, channels = require_format(frame.sample_rate, frame.layout.nb_channels, self._name)
                gap_s = 0.0 if due_s is None or frame.time is None else frame.time - due_s
                self.damaged |= gap_s > DAMAGE_S.get(container.format.name, PAUSE_S)
                if GAP_S < gap_s <= LONGEST_GAP_S:
                    yield rate, np.zeros((round(gap_s * rate), channels), np.float32)
                values = frame.to_ndarray()
                yield rate, as_samples(values.T if frame.format.is_planar else values.reshape(-1, channels), self._name)
                decoded_s += frame.samples / rate
                due_s = None if frame.time is None else frame.time + frame.samples / rate
            if stream.duration and states_its_length(self._file):
                self.cut |= decoded_s < stream.duration * stream.time_base - SHORTFALL_S
        self.cut |= is_cut(self._file)

    def _frames(self, container: Any, stream: Any) -> Iterator[Any]:
        """A packet that fails is damage if a good one follows, and otherwise a cut."""
        good = bad = 0
        try:
            for packet in container.demux(stream):
                try:
                    frames = packet.decode()
                except av.FFmpegError:
                    bad, self.cut = bad + 1, True
                    continue
                if packet.size:
                    good, self.damaged = good + 1, self.damaged or self.cut
                    partial = container.format.name == "mp3" and packet.size < frame_bytes(bytes(packet)[:6])
                    self.cut = partial or packet.is_corrupt
                yield from frames
        except (av.FFmpegError, IndexError):  # the latter for a stream that appears on the way
            self.cut = True
        if bad > good:
            raise Unreadable(f"{self._name}: not readable as audio (most of it cannot be decoded)")

    def _require_within_limit(self) -> None:
        """Counting packets takes no memory and little time, and the stated length may be wrong."""
        if (self.stated_s() or np.inf) > limits.RECORDING_HOURS * 3600:
            with self._opened() as (container, stream):
                ticks, tick_s = 0, float(stream.time_base)
                try:
                    for packet in container.demux(stream):
                        ticks += packet.duration or 0
                        require_length(ticks * tick_s, self._name)
                except (av.FFmpegError, IndexError):
                    return

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, Any]]:
        # A tag in a legacy code page must not stop the reading. From av 19 on it cannot, and the option is gone.
        lenient: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
        try:
            container = av.open(self._file.part(0), "r", container_options=_OPTIONS, **lenient)
        except av.FFmpegError as error:
            cut = "; it was cut short, perhaps before its recorder had closed it" if is_cut(self._file) else ""
            raise Unreadable(f"{self._name}: not readable as audio ({error.strerror}){cut}") from None
        with container:
            if not container.streams.audio or container.streams.audio[0].codec_context is None:
                raise Unreadable(f"{self._name}: not readable as audio (it has no sound that can be decoded)")
            yield container, container.streams.audio[0]
