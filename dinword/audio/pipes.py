"""Audio that arrives through a pipe: raw PCM, or a WAV stream whose stated sizes mean nothing."""

import io
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import soundfile

from dinword.audio.files import SAMPLE_BYTES
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, log

LONGEST_HEADER = 1 << 20
_CONTAINERS = (b"fLaC", b"OggS", b"ID3\x03", b"ID3\x04", b"FORM", b"NIST", b".snd")


class PcmFormat(NamedTuple):
    rate: int
    channels: int
    subtype: str = "PCM_16"


def read_pcm(pieces: Iterator[bytes], raw: PcmFormat) -> tuple[int, Iterator[Floats]]:
    """The rate, and (sample, channel) chunks. `pieces` may end anywhere, also inside a sample or the header."""
    head = b""
    while len(head) < 4 and (piece := next(pieces, b"")):
        head += piece
    if head.startswith(_CONTAINERS):
        raise DinwordError("standard input: not raw PCM or WAV; convert it, as with: sox INPUT -t wav -b 16 -")
    form = raw
    if head.startswith((b"RIFF", b"RF64")):
        form, head = _past_header(head, pieces)
        log.info("standard input: WAV at %d Hz with %d channel%s", form.rate, form.channels, "s" * (form.channels > 1))
    return form.rate, _samples(itertools.chain([head], pieces), form)


def _past_header(head: bytes, pieces: Iterator[bytes]) -> tuple[PcmFormat, bytes]:
    """Offer libsndfile more and more, until it has found where the samples begin."""
    for piece in itertools.chain([b""], pieces):
        head += piece
        if len(head) > LONGEST_HEADER:
            break
        offered = io.BytesIO(head + bytes(64))
        try:
            with soundfile.SoundFile(offered) as file:
                form, first = PcmFormat(file.samplerate, file.channels, file.subtype), offered.tell()
        except soundfile.SoundFileError:
            continue
        if form.subtype not in SAMPLE_BYTES:
            raise DinwordError(f"standard input: a WAV stream must be plain PCM, and this is {form.subtype}")
        if first <= len(head):
            return form, head[first:]
    raise DinwordError("standard input: the WAV header is damaged or cut short")


def _samples(pieces: Iterator[bytes], form: PcmFormat) -> Iterator[Floats]:
    frame_bytes, pending = form.channels * SAMPLE_BYTES[form.subtype], b""
    for piece in pieces:
        pending += piece
        if whole := len(pending) // frame_bytes * frame_bytes:
            raw = {"samplerate": form.rate, "channels": form.channels, "subtype": form.subtype, "endian": "LITTLE"}
            yield soundfile.read(io.BytesIO(pending[:whole]), dtype="float32", always_2d=True, format="RAW", **raw)[0]
            pending = pending[whole:]
