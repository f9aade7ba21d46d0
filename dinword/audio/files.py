"""Audio files at their own rate. libsndfile does the parsing; this module makes up for headers that lie."""

import io
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np
import soundfile
from numpy.typing import ArrayLike

from dinword.audio.sniffing import container_of
from dinword.core import limits
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.core.textfiles import require_file
from dinword.corpus.sources import Command, Samples, Source

SampleData = ArrayLike | bytes | bytearray | memoryview

BLOCK_VALUES = 1 << 20  # samples × channels that are read at once; a file no larger is simply held in memory
SAMPLE_BYTES = {"PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_PLACEHOLDER_SIZE = 0x7FFF0000  # a writer that cannot seek states this size or more
_SHORT_OF_ITS_HEADER = re.compile(r"^\s*(?:data|SSND)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)


class AudioFile:
    """An open recording, of which `length` samples can really be read."""

    def __init__(self, source: Source) -> None:
        self.name = str(source)
        self.truncated = False
        self._held: Floats | None = None
        if isinstance(source, Samples):
            self.rate, self._held = require_rate(source.rate, self.name), source.values
            self.length, self.channels = source.values.shape
            return
        self._bytes = _output_of(source) if isinstance(source, Command) else _opened(source)
        try:
            self._open()
        except soundfile.SoundFileError as error:
            raise DinwordError(f"{self.name}: {self._why_unreadable(error)}") from None

    def __del__(self) -> None:
        for handle in ("_file", "_bytes"):
            if hasattr(self, handle):
                getattr(self, handle).close()

    @property
    def duration_s(self) -> float:
        return self.length / self.rate

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[Floats]:
        """(sample, channel) float32 pieces of bounded size, which together reach from `start` to `stop`."""
        stop = self.length if stop is None else min(stop, self.length)
        size = BLOCK_VALUES // self.channels
        for at in range(start, stop, size):
            block = self._read(at, min(at + size, stop))
            if not np.isfinite(block).all():
                raise DinwordError(f"{self.name}: some samples are not finite (NaN or infinity)")
            yield block

    def _read(self, start: int, stop: int) -> Floats:
        if self._held is not None:
            return self._held[start:stop]
        try:
            self._file.seek(start)
            block: Floats = self._file.read(stop - start, "float32", always_2d=True, fill_value=0)
        except soundfile.SoundFileError:
            raise DinwordError(f"{self.name}: the audio is damaged after {start / self.rate:.1f} s") from None
        return block

    def _open(self) -> None:
        if self._bytes.seek(0, io.SEEK_END) == 0:
            raise DinwordError(f"{self.name}: the file is empty")
        self._file = self._from_the_top()
        self.rate, self.channels = require_rate(self._file.samplerate, self.name), int(self._file.channels)
        if self.channels > limits.CHANNELS:
            raise DinwordError(f"{self.name}: its {self.channels} channels are past the limit of {limits.CHANNELS}")
        if sizes := _SHORT_OF_ITS_HEADER.search(self._file.extra_info):
            self.truncated = int(sizes[2]) + 1 < int(sizes[1]) < _PLACEHOLDER_SIZE
        self._read_past_an_unfinished_header()
        self.length = int(self._file.frames)
        if self.length * self.channels <= BLOCK_VALUES or not self._reaches_its_end():
            self._decode_what_is_there()
        self._require_within_limit(self.length)
        if self.length == 0 and self.truncated:
            raise DinwordError(f"{self.name}: the file is empty after its header")

    def _from_the_top(self) -> soundfile.SoundFile:
        self._bytes.seek(0)
        return soundfile.SoundFile(_Tail(self._bytes, 0))

    def _read_past_an_unfinished_header(self) -> None:
        """A recorder that lost power leaves sizes of zero, or old ones, with the samples running on behind them."""
        file = self._file
        if file.format not in ("WAV", "WAVEX", "RF64") or file.subtype not in SAMPLE_BYTES:
            return
        first = self._bytes.tell()  # where libsndfile stands, having read the header
        self._bytes.seek(first + file.frames * file.channels * SAMPLE_BYTES[file.subtype])
        behind = self._bytes.read(64)
        self._bytes.seek(first)
        if len(behind) == 64 and not self._is_metadata(behind):
            self._file = _raw(_Tail(self._bytes, first), self.rate, self.channels, file.subtype)

    @staticmethod
    def _is_metadata(data: bytes) -> bool:
        """Whether `data` opens, perhaps after a pad byte, with a tag or with a chunk's name and a modest size."""
        return re.match(rb"\0?(ID3|TAG|[A-Za-z_][\w ]{3}...\0)", data, re.DOTALL) is not None

    def _reaches_its_end(self) -> bool:
        try:
            self._file.seek(self.length - 1)
            return len(self._file.read(1)) == 1
        except soundfile.SoundFileError:
            self._file = self._from_the_top()  # a failed seek spoils the decoder
            return False

    def _decode_what_is_there(self) -> None:
        """Decode from the top until the samples end, whatever the header promised."""
        promised, self.length = self.length, 0
        decoded = tempfile.SpooledTemporaryFile(4 * BLOCK_VALUES)  # noqa: SIM115 (it outlives this call)
        for block in _in_order(self._file, min(promised, BLOCK_VALUES // self.channels)):
            decoded.write(block.astype("<f4").tobytes())
            self.length += len(block)
            self._require_within_limit(self.length)
        # An MP3's length is an estimate, and a piped FLAC states the largest there is.
        self.truncated |= self.length < promised < 1 << 62 and self._file.format != "MP3"
        self._file.close()
        self._bytes.close()
        self._bytes = decoded
        if self.length * self.channels <= BLOCK_VALUES:
            decoded.seek(0)
            self._held = np.frombuffer(decoded.read(), "<f4").reshape(-1, self.channels)
            decoded.close()
        else:
            self._file = _raw(_Tail(decoded, 0), self.rate, self.channels, "FLOAT")

    def _require_within_limit(self, length: int) -> None:
        if length > limits.RECORDING_HOURS * 3600 * self.rate:
            raise DinwordError(f"{self.name}: longer than the limit of {limits.RECORDING_HOURS} hours; split it")

    def _why_unreadable(self, error: soundfile.SoundFileError) -> str:
        self._bytes.seek(0)
        head = self._bytes.read(12)
        kind = "M4A or MP4" if head[4:8] == b"ftyp" else "WebM" if head[:4] == b"\x1aE\xdf\xa3" else None
        cause = f"{kind} cannot be read" if kind else f"not readable as audio ({getattr(error, 'error_string', error)})"
        return f"{cause}; convert it, as with: ffmpeg -i INPUT OUTPUT.wav"


def as_pcm(values: SampleData) -> bytes | None:
    """The bytes of a buffer that has no type of sample."""
    untyped = isinstance(values, memoryview) and values.format in ("B", "b", "c")
    return bytes(values) if untyped or isinstance(values, bytes | bytearray) else None  # type: ignore[arg-type]


def as_samples(values: SampleData, name: str) -> Floats:
    """(sample, channel) float32, from an array of one or two axes, or from bytes of 16-bit PCM.

    Integers are scaled as a WAV file's are.
    """
    if (pcm := as_pcm(values)) is not None:
        if container := container_of(pcm):
            raise DinwordError(f"{name}: these bytes are {container}, not 16-bit PCM; give the path of such a file")
        if len(pcm) % 2:
            raise DinwordError(f"{name}: {len(pcm):,} bytes are no whole number of 16-bit samples")
        values = np.frombuffer(pcm, "<i2")
    try:
        array = np.asarray(values)
    except ValueError:
        raise DinwordError(f"{name}: the rows of samples differ in length") from None
    shape_fits = array.ndim == 1 or (array.ndim == 2 and 0 < array.shape[1] <= limits.CHANNELS)
    if array.dtype.kind not in "iuf" or not shape_fits:
        raise DinwordError(
            f"{name}: expected numbers of shape (sample,) or (sample, channel), not {array.dtype} {array.shape}"
        )
    scale = 1.0 if array.dtype.kind == "f" else 2.0 ** (1 - 8 * min(array.itemsize, 4))
    with np.errstate(over="ignore"):
        return (array[:, None] if array.ndim == 1 else array).astype(np.float32) * np.float32(scale)


def require_rate(rate: float, name: str) -> int:
    if not isinstance(rate, int | float | np.integer | np.floating):
        raise DinwordError(f"{name}: its rate must be a number of Hz, not {rate!r}")
    if not limits.LOWEST_RATE_HZ <= rate <= limits.HIGHEST_RATE_HZ:
        allowed = f"{limits.LOWEST_RATE_HZ:,} to {limits.HIGHEST_RATE_HZ:,} Hz"
        raise DinwordError(f"{name}: its rate of {rate:,.10g} Hz is outside the limits of {allowed}")
    return round(float(rate))


class _Tail:
    """The bytes of a file from `offset` on, as a file with no name, since a name's ending may lie about the format."""

    def __init__(self, file: IO[bytes], offset: int) -> None:
        self._file, self._offset = file, offset
        self.read = file.read
        file.seek(offset)

    def tell(self) -> int:
        return self._file.tell() - self._offset

    def seek(self, position: int, whence: int = io.SEEK_SET) -> int:
        try:
            return self._file.seek(position + self._offset * (whence == io.SEEK_SET), whence) - self._offset
        except (OSError, ValueError):  # a damaged header points anywhere, and this is called from C
            return self.tell()


def _raw(file: _Tail, rate: int, channels: int, subtype: str) -> soundfile.SoundFile:
    return soundfile.SoundFile(file, samplerate=rate, channels=channels, subtype=subtype, endian="LITTLE", format="RAW")


def _in_order(file: soundfile.SoundFile, size: int) -> Iterator[Floats]:
    """Blocks up to the end or the first damage."""
    file.seekable = lambda: False  # soundfile seeks after each read, which fails in a FLAC of unknown length
    while size:
        block = np.full((size, file.channels), np.nan, np.float32)
        try:
            block = file.read(size, out=block)
        except soundfile.SoundFileError:
            yield block[~np.isnan(block[:, 0])]
            return
        yield block
        if len(block) < size:
            return


def _opened(path: Path) -> IO[bytes]:
    require_file(path)
    try:
        return path.open("rb")
    except OSError as error:
        raise DinwordError(f"{path}: {error.strerror}") from None


def _output_of(command: Command) -> IO[bytes]:
    output = tempfile.TemporaryFile()  # noqa: SIM115 (the caller closes it)
    done = subprocess.run(command.code, shell=True, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE)
    if done.returncode:
        output.close()
        said = done.stderr.decode(errors="replace").strip()[-300:]
        raise DinwordError(f"the command '{command}' failed with status {done.returncode}: {said}")
    return output
