"""Audio that arrives through a pipe: raw PCM, or a WAV stream whose stated sizes mean nothing."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import soundfile

from dinword.audio.samples import SAMPLE_BYTES
from dinword.audio.sniffing import FRAMED_HEAD_BYTES, HEAD_BYTES, container_of, looks_like
from dinword.core import limits
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, log, warn

LONGEST_HEADER = 1 << 20
CONVERT = "convert it, as with: ffmpeg -i INPUT -f wav -"
_NAME = "standard input"
_WAV = re.compile(rb"(RIFF|RF64)....WAVE", re.DOTALL)
_WAV_OR_ITS_START = re.compile(_WAV.pattern + rb"|(R|R[IF]|RIF|RF6|(RIFF|RF64).{0,7})\Z", re.DOTALL)


class PcmFormat(NamedTuple):
    rate: int
    channels: int
    subtype: str = "PCM_16"

    def __str__(self) -> str:
        return f"{self.rate} Hz with {self.channels} channel{'s' * (self.channels > 1)}"


class PcmDecoder:
    """Turns bytes that may end anywhere into (sample, channel) chunks, and says if they look like another format."""

    def __init__(self, form: PcmFormat, name: str) -> None:
        self._form, self._name = form, name
        self._frame_bytes = form.channels * SAMPLE_BYTES[form.subtype]
        self._pending = self._head = b""
        self._unchecked: bytearray | None = bytearray() if form.subtype == "PCM_16" else None

    def push(self, data: bytes) -> Floats:
        if len(self._head) < FRAMED_HEAD_BYTES:
            self._head += data[:FRAMED_HEAD_BYTES]
            if container := container_of(self._head):
                raise DinwordError(f"{self._name}: this is {container}, not raw PCM")
        data = self._pending + data
        whole = len(data) - len(data) % self._frame_bytes
        data, self._pending = data[:whole], data[whole:]
        if not data:
            return np.zeros((0, self._form.channels), np.float32)
        self._check(data)
        rate, channels, subtype = self._form
        raw = {"samplerate": rate, "channels": channels, "subtype": subtype, "endian": "LITTLE", "format": "RAW"}
        samples: Floats = soundfile.read(io.BytesIO(data), dtype="float32", always_2d=True, **raw)[0]
        return samples

    def _check(self, data: bytes) -> None:
        if self._unchecked is None:
            return
        self._unchecked += data
        second = self._form.rate // 6 * 6 * self._frame_bytes  # whole samples of every width
        while len(self._unchecked) >= second:
            if other := looks_like(bytes(self._unchecked[:second]), self._form.channels):
                warn("stream format", f"{self._name} looks like {other}, but is read as 16-bit PCM at {self._form}")
                self._unchecked = None
                return
            del self._unchecked[:second]


def read_pcm(pieces: Iterator[bytes], raw: PcmFormat) -> tuple[int, Iterator[Floats]]:
    """The rate, and (sample, channel) chunks. `pieces` may end anywhere, also inside a sample or the header."""
    head = b""
    while len(head) < (FRAMED_HEAD_BYTES if head[:1] == b"\xff" else HEAD_BYTES) and (piece := next(pieces, b"")):
        head += piece
    if _WAV.match(head):
        form, head = _past_header(head, pieces)
        log.info("%s: WAV at %s", _NAME, form)
        return form.rate, _wav_samples(head, pieces, form)
    if container := container_of(head):
        raise DinwordError(f"{_NAME}: this is {container}, not raw PCM or plain WAV; {CONVERT}")
    if head:
        log.info("%s: taken as raw 16-bit PCM at %s; --rate and --channels say otherwise", _NAME, raw)
    return raw.rate, filter(len, map(PcmDecoder(raw, _NAME).push, itertools.chain([head], pieces)))


def _past_header(head: bytes, pieces: Iterator[bytes]) -> tuple[PcmFormat, bytes]:
    """The format, and what has been read of the samples."""
    damaged, at = DinwordError(f"{_NAME}: the WAV header is damaged or cut short"), 12
    while True:
        while len(head) < at + 8:
            if at > LONGEST_HEADER or not (piece := next(pieces, b"")):
                raise damaged
            head += piece
        if head[at : at + 4] == b"data":
            break
        at += 8 + (int.from_bytes(head[at + 4 : at + 8], "little") + 1) // 2 * 2
    try:
        found = soundfile.info(io.BytesIO(head[: at + 8] + bytes(64)))
    except soundfile.SoundFileError:
        raise damaged from None
    if found.subtype not in SAMPLE_BYTES:
        raise DinwordError(f"{_NAME}: a WAV stream must be plain PCM, and this is {found.subtype}; {CONVERT}")
    if found.channels > limits.CHANNELS:
        raise DinwordError(f"{_NAME}: its {found.channels} channels are past the limit of {limits.CHANNELS}")
    return PcmFormat(found.samplerate, found.channels, found.subtype), head[at + 8 :]


def _wav_samples(data: bytes, pieces: Iterator[bytes], form: PcmFormat) -> Iterator[Floats]:
    """Another header may come at any point, where files were joined or a recorder began its next one."""
    decoder = PcmDecoder(form, _NAME)
    while True:
        header = _WAV_OR_ITS_START.search(data)
        end = header.start() if header else len(data)
        yield from filter(len, [decoder.push(data[:end])])
        data = data[end:]
        if _WAV.match(data):
            following, data = _past_header(data, pieces)
            if following != form:
                raise DinwordError(
                    f"{_NAME}: a second WAV begins in another format, {following.subtype} at {following}"
                )
            decoder = PcmDecoder(form, _NAME)
        elif piece := next(pieces, b""):
            data += piece
        else:
            yield from filter(len, [decoder.push(data)])
            return
