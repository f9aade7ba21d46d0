"""Recognising bytes that are not the 16-bit PCM that they were taken for."""

import re

import numpy as np

from dinword.core.arrays import Floats

HEAD_BYTES = 12  # enough for any signature
FRAMED_HEAD_BYTES = 4096  # enough for three frames of MP3 or AAC, which have none
NOISE = 0.25  # of full scale, from one sample to the next: more than any sound, and less than random bytes
SMOOTHER = 0.35

_SIGNATURES = {
    "WAV": rb"(RIFF|RIFX|RF64)....WAVE",
    "Wave64": rb"riff\x2e\x91",
    "FLAC": rb"fLaC",
    "Ogg": rb"OggS",
    "MP3": rb"ID3[\x02-\x04]",
    "AIFF": rb"FORM",
    "SPHERE": rb"NIST",
    "AU": rb"\.snd",
    "CAF": rb"caff",
    "MP4": rb"....(ftyp|moof|styp)",
    "WebM": rb"\x1aE\xdf\xa3",
    "AMR": rb"#!AMR",
    "WMA": rb"0&\xb2u\x8ef",
}
_MP3_KBPS = {  # by whether it is MPEG-1
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}


def container_of(head: bytes) -> str | None:
    """The name of the format that opens with these bytes."""
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return name
    at = 0
    for _ in range(3):
        if not (size := frame_bytes(head[at : at + 6])):
            return None
        at += size
    return "MP3" if head[1] & 6 else "AAC"


def frame_bytes(header: bytes) -> int:
    """The size of the frame of MP3, or of AAC in ADTS, that has this header. 0 for anything else."""
    if len(header) < 6 or header[0] != 0xFF or header[1] < 0xE0:
        return 0
    version, layer, rate_index = header[1] >> 3 & 3, header[1] >> 1 & 3, header[2] >> 2 & 3
    if layer == 0 and version >= 2:
        size = int.from_bytes(header[3:6]) >> 5 & 0x1FFF
        return size if size > 7 and header[2] >> 2 & 15 < 13 else 0
    kbps = _MP3_KBPS[version == 3][header[2] >> 4]
    if layer != 1 or version == 1 or rate_index == 3 or not kbps:
        return 0
    rate = (44100, 48000, 32000)[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    return (144_000 if version == 3 else 72_000) * kbps // rate + (header[2] >> 1 & 1)


def looks_like(data: bytes, channels: int) -> str | None:
    """What about a second of bytes plainly is, if not 16-bit little-endian PCM of so many channels.

    Sound changes little from one sample to the next, so the true format is the one in which it is smooth.
    """
    data = data[: len(data) - len(data) % (12 * channels)]
    samples = np.frombuffer(data, "<i2") / 2**15
    rough = _roughness(samples, channels)
    if _roughness(np.frombuffer(data, ">i2") / 2**15, channels) < rough / 16 and samples.std() > 2**-9:
        return "big-endian PCM, or PCM that has lost a byte"
    if rough > NOISE:
        with np.errstate(all="ignore"):
            others = {
                "32-bit floating-point PCM": np.frombuffer(data, "<f4").astype(np.float64),
                "32-bit PCM": np.frombuffer(data, "<i4") / 2**31,
                "24-bit PCM": np.frombuffer(data, "i1")[2::3] / 2**7,
                "unsigned 8-bit PCM": np.frombuffer(data, "u1") / 2**7,
            }
            fitting = (name for name, other in others.items() if _roughness(other, channels) < SMOOTHER * NOISE)
            overdriven = np.mean(np.abs(samples) > 0.9999) > 0.001  # clipped noise is as rough
            return next(fitting, None if overdriven else "compressed audio, or no audio at all")
    within, between = (np.abs(np.diff(samples))[first::2].mean() for first in (0, 1))
    if channels == 1 and (_roughness(samples, 2) < SMOOTHER * rough or within < SMOOTHER * between):
        return "two channels"
    if channels == 2 and max(within, between) < min(0.6 * rough, 1.1 * min(within, between)):
        return "one channel"
    return None


def _roughness(samples: Floats, channels: int) -> float:
    """The mean change from one sample to the next, in the channel where it is greatest."""
    return float(np.abs(np.diff(samples.reshape(-1, channels), axis=0)).mean(axis=0).max())
