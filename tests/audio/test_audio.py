"""Audio files as people have them give the words of the clean file, or a message with the cause."""

import struct

import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st
from material import RATE, names, recogniser, spoken, write_audio

from dinword.audio import files
from dinword.audio.files import AudioFile
from dinword.audio.recordings import OpenRecording
from dinword.core.errors import DinwordError
from dinword.corpus.datadir import Entry, Recording

SAID = ["nara", "aomori", "gifu"]
AIR, STEREO = spoken(*SAID, take=1), spoken(*SAID, take=1, throat=True)
FORMATS = [
    *(("a.wav", "WAV", subtype) for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW")),
    ("a.wav", "WAVEX", "PCM_24"),
    ("a.wav", "RF64", "PCM_16"),
    ("a.aiff", "AIFF", "PCM_16"),
    ("a.flac", "FLAC", "PCM_16"),
    ("a.ogg", "OGG", "VORBIS"),
    ("a.opus", "OGG", "OPUS"),
    ("a.mp3", "MP3", "MPEG_LAYER_III"),
    ("A.WAV", "NIST", "PCM_16"),
    ("misnamed.raw", "WAV", "PCM_16"),
]
SIGNALS = {
    "ordinary stereo": np.stack([AIR, 0.7 * np.roll(AIR, 1)], axis=1),
    "stereo out of phase": np.stack([AIR, -AIR], axis=1),
    "air and throat": STEREO,
    "swapped throat and air": STEREO[:, ::-1],
    "dead right": np.stack([AIR, 0 * AIR], axis=1),
    "dead left": np.stack([0 * AIR, AIR], axis=1),
    "four channels": np.stack([AIR] * 4, axis=1),
    "very low level": AIR * 1e-22,
    "very high level": AIR * 1e22,
    "dc offset": AIR * 0.1 + 0.4,
}


def heard(path):
    return names(recogniser().recognise(path))


def warnings(caplog):
    return [record.kind for record in caplog.records if hasattr(record, "kind")]


def with_sizes(tmp_path, riff, data, samples=AIR):
    path = write_audio(tmp_path / "a.wav", samples)
    content = path.read_bytes()
    path.write_bytes(content[:4] + struct.pack("<I", riff) + content[8:40] + struct.pack("<I", data) + content[44:])
    return path


@pytest.fixture(params=["held in memory", "read in blocks"])
def either_size(request, monkeypatch):
    if request.param == "read in blocks":
        monkeypatch.setattr(files, "BLOCK_VALUES", 20_000)


@pytest.mark.parametrize(("name", "container", "subtype"), FORMATS)
def test_formats(tmp_path, caplog, either_size, name, container, subtype):
    assert heard(write_audio(tmp_path / name, AIR, format=container, subtype=subtype)) == SAID
    assert "truncated file" not in warnings(caplog)


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44100, 48000, 96000])
def test_rates(tmp_path, rate):
    assert heard(write_audio(tmp_path / "a.wav", soxr.resample(AIR, RATE, rate), rate)) == SAID


@pytest.mark.parametrize("kind", SIGNALS)
def test_signals(tmp_path, kind):
    assert heard(write_audio(tmp_path / "a.wav", SIGNALS[kind], subtype="FLOAT")) == SAID


@given(st.floats(-40, 5), st.sampled_from([("WAV", "FLOAT"), ("WAV", "PCM_24"), ("FLAC", "PCM_24")]))
def test_words_and_times_depend_on_neither_level_nor_container(tmp_path_factory, gain_db, form):
    path = tmp_path_factory.mktemp("audio") / "a"
    words = recogniser().recognise(write_audio(path, AIR * 10 ** (gain_db / 20), format=form[0], subtype=form[1]))
    assert names(words) == SAID
    expected = [word.start for word in recogniser().recognise(AIR, rate=RATE)]
    assert [word.start for word in words] == pytest.approx(expected, abs=0.021)


@pytest.mark.parametrize(
    ("riff", "data"),
    [
        (0xFFFFFFFF, 0xFFFFFFFF),
        (0x7FFFF024, 0x7FFFF000),
        (0x80000024, 0x80000000),
        (0, 0),
        (36, 0),
        (8, 0),
        (8036, 8000),
    ],
    ids=["ffmpeg", "sox", "arecord", "zeros", "header alone", "size 8", "last updated early"],
)
def test_the_sizes_of_a_pipe_or_a_power_cut_lose_no_sample(tmp_path, either_size, riff, data):
    file = AudioFile(with_sizes(tmp_path, riff, data))
    assert not file.truncated
    assert np.concatenate(list(file.blocks()))[:, 0] == pytest.approx(AIR, abs=1e-4)


def test_junk_before_the_samples_and_tags_after_them_are_not_audio(tmp_path):
    path = write_audio(tmp_path / "a.wav", AIR)
    body = b"WAVEJUNK" + struct.pack("<I", 28) + bytes(28) + path.read_bytes()[12:]
    body += b"LIST" + struct.pack("<I", 212) + b"INFOICMT" + struct.pack("<I", 200) + b"x" * 200
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    assert AudioFile(path).length == len(AIR)
    assert heard(path) == SAID


@pytest.mark.parametrize("stated", [0, 2**36 - 1], ids=["piped", "claims seven weeks"])
def test_a_flac_is_as_long_as_what_it_holds(tmp_path, stated):
    path = write_audio(tmp_path / "a.flac", AIR)
    content = bytearray(path.read_bytes())
    content[21:26] = ((content[21] & 0xF0) << 32 | stated).to_bytes(5, "big")
    path.write_bytes(content)
    file = AudioFile(path)
    assert (file.length, file.truncated) == (len(AIR), bool(stated))


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff"])
def test_a_truncated_file_gives_the_words_that_are_there_and_a_warning(tmp_path, caplog, either_size, name):
    path = write_audio(tmp_path / name, np.concatenate([AIR, AIR]))
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * 0.52)])
    assert heard(path) == SAID
    assert warnings(caplog) == ["truncated file"]


@pytest.mark.parametrize(
    ("samples", "kind", "words"),
    [
        (np.clip(AIR * 3, -1, 1), "clipping", SAID),
        (SIGNALS["dead right"], "dead channel", SAID),
        (np.zeros(RATE), "no sound", []),
        (np.full(RATE, 0.1), "no sound", []),
        (AIR[12000:12100], "no sound", []),
        (np.zeros(0), "no sound", []),
    ],
)
def test_warnings(tmp_path, caplog, samples, kind, words):
    path = write_audio(tmp_path / "a.wav", samples)
    assert heard(path) == words
    assert warnings(caplog) == [kind]
    assert len(recogniser().recognise(path, grammar="word")) == bool(words)


def test_many_words_brought_to_one_peak_are_not_clipped(caplog):
    assert names(recogniser().recognise(np.tile(2 * AIR, 9), rate=RATE)) == SAID * 9
    assert warnings(caplog) == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "the file is empty"),
        (b"not audio at all" * 9, "not readable as audio"),
        (b"\0\0\0\x20ftypM4A " + bytes(99), "not readable as audio"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(DinwordError, match=f"a.wav: {cause}"):
        heard(tmp_path / "a.wav")


def test_samples_that_are_not_finite_are_named(tmp_path):
    with pytest.raises(DinwordError, match=r"a\.wav: some samples are not finite"):
        heard(write_audio(tmp_path / "a.wav", np.append(AIR, np.nan), subtype="FLOAT"))


@pytest.mark.parametrize(
    ("rate", "channels", "limit"),
    [(100, 1, "4,000 to 384,000 Hz"), (10**6, 1, "384,000 Hz"), (RATE, 65, "limit of 64")],
)
def test_rate_and_channels_past_their_limits(tmp_path, rate, channels, limit):
    with pytest.raises(DinwordError, match=limit):
        heard(write_audio(tmp_path / "a.wav", np.zeros((100, channels)), rate))


def test_a_recording_past_the_limit_is_refused_without_being_read(tmp_path):
    size = 25 * 3600 * RATE * 2
    path = with_sizes(tmp_path, size + 36, size)
    with path.open("r+b") as file:
        file.truncate(size + 44)  # sparse, so it takes no room
    with pytest.raises(DinwordError, match="limit of 24 hours"):
        AudioFile(path)


@given(
    st.sampled_from(["WAV", "FLAC", "OGG", "AIFF", "NIST"]), st.dictionaries(st.integers(0, 120), st.integers(0, 255))
)
def test_any_damage_to_a_header_gives_samples_or_our_own_error(tmp_path_factory, container, changes):
    path = write_audio(tmp_path_factory.mktemp("audio") / "a", AIR[:4000], format=container)
    content = bytearray(path.read_bytes())
    for at, value in changes.items():
        content[at] = value
    path.write_bytes(content)
    try:
        file = AudioFile(path)
        assert sum(map(len, file.blocks())) == file.length
    except DinwordError as error:
        assert str(path) in str(error)


@pytest.mark.parametrize("rate", [8000, 44100])
def test_a_stretch_of_a_long_file_equals_that_stretch_of_the_whole(tmp_path, rate):
    noise = np.random.default_rng(0).uniform(-0.9, 0.9, 20 * rate).astype(np.float32)
    recording = Recording("a", write_audio(tmp_path / "a.wav", noise - np.median(noise), rate, subtype="FLOAT"))
    signal = OpenRecording(recording, "auto").signal(Entry("a", recording), RATE)
    whole = soxr.resample(noise - np.median(noise), rate, RATE)
    assert signal.length == len(whole)
    assert signal.samples(123_457, 200_001).air == pytest.approx(whole[123_457:200_001], abs=1e-3)
