"""Samples as a program gives them, and the limits that all audio must keep."""

import numpy as np
from numpy.typing import ArrayLike

from dinword.audio.sniffing import container_of
from dinword.core import limits
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError

SampleData = ArrayLike | bytes | bytearray | memoryview
SAMPLE_BYTES = {"PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}


class Unreadable(DinwordError):
    """Bytes that cannot be decoded, as against audio that is past a limit."""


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
            raise DinwordError(
                f"{name}: these bytes are {container} audio, not 16-bit PCM; give the path of such a file"
            )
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


def require_format(rate: int, channels: int, name: str) -> tuple[int, int]:
    if channels > limits.CHANNELS:
        raise DinwordError(f"{name}: its {channels} channels are past the limit of {limits.CHANNELS}")
    return require_rate(rate, name), channels


def require_length(duration_s: float, name: str) -> None:
    if duration_s > limits.RECORDING_HOURS * 3600:
        raise DinwordError(f"{name}: longer than the limit of {limits.RECORDING_HOURS} hours; split it")
