"""For any format, and any cut or join, the samples that are read are all there, or the user is told."""

import http.server
import io
import threading
from functools import cache

import av
import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st
from material import RATE, names, recogniser, spoken, write_audio

from dinword import DinwordError
from dinword.audio import compressed, files
from dinword.audio.files import AudioFile
from dinword.core import limits
from dinword.corpus.sources import Archived

AIR = spoken("nara", take=1).astype(np.float32)
DURATION_S = len(AIR) / RATE
PADDING_S = 0.16  # that a codec may add to one file
PLAIN = ("WAV", "RF64", "W64", "AIFF", "NIST", "AU", "FLAC", "OGG", "MP3")
ENCODED = {  # container, codec, whether to a pipe, options
    "piped MP3": ("mp3", "libmp3lame", True, {}),
    "bare MP3": ("mp3", "libmp3lame", True, {"id3v2_version": "0"}),
    "piped FLAC": ("flac", "flac", True, {}),
    "Opus": ("ogg", "libopus", False, {"page_duration": "200000"}),
    "M4A": ("mp4", "aac", False, {}),
    "Safari": ("mp4", "aac", True, {"movflags": "empty_moov", "frag_duration": "400000"}),
    "WebM": ("webm", "libopus", False, {}),
    "Chrome": ("webm", "libopus", True, {}),
    "AAC": ("adts", "aac", True, {}),
    "WMA": ("asf", "wmav2", False, {}),
}
FORMS = [*PLAIN, *ENCODED]
UNMARKED_END = ("piped MP3", "bare MP3", "piped FLAC", "Safari", "Chrome", "AAC")


class Pipe:
    def __init__(self, file):
        self.write = file.write


@cache
def content_of(form, rate=RATE, channels=1):
    samples, file = np.tile(soxr.resample(AIR, RATE, rate), (channels, 1)), io.BytesIO()
    if form in PLAIN:
        soundfile.write(file, samples.T, rate, format=form)
        return file.getvalue()
    container, codec, piped, options = ENCODED[form]
    layout = ("mono", "stereo")[channels - 1]
    with av.open(Pipe(file) if piped else file, "w", container, options=options) as output:
        stream = output.add_stream(codec, rate, layout=layout, bit_rate=48_000)
        frame = av.AudioFrame.from_ndarray(samples, "fltp", layout)
        frame.sample_rate, frame.pts = rate, 0
        output.mux(stream.encode(frame) + stream.encode(None))
    return file.getvalue()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("audio") / "a"

    def save(content):
        path.write_bytes(content)
        return path

    return save


def energy(file):
    return sum(np.square(block[:, 0], dtype=float).sum() for block in file.blocks()) / file.rate


@pytest.mark.parametrize("form", FORMS)
def test_joined_files_give_all_their_words_and_no_warning(saved, caplog, form):
    words = recogniser().recognise(saved(content_of(form) * 2))
    assert names(words) == ["nara", "nara"] and not caplog.records
    assert words[1].start - words[0].start == pytest.approx(DURATION_S, abs=PADDING_S)


@settings(max_examples=60)
@given(
    st.sampled_from(FORMS),
    st.lists(st.tuples(st.sampled_from([RATE, 48000]), st.integers(1, 2)), min_size=1, max_size=3),
)
def test_any_join_of_rates_and_channels_is_read_whole(saved, form, parts):
    if form in ("bare MP3", "AAC"):  # nothing marks the join, and the decoder follows a change only at times
        parts = parts[:1] * len(parts)
    file = AudioFile(saved(b"".join(content_of(form, *part) for part in parts)))
    assert not (file.truncated or file.damaged)
    assert file.duration_s / len(parts) == pytest.approx(DURATION_S, abs=PADDING_S)
    assert energy(file) / len(parts) == pytest.approx(np.square(AIR).sum() / RATE, rel=0.2)


@settings(max_examples=200)
@given(st.sampled_from(FORMS), st.floats(0.01, 0.999), st.booleans())
def test_any_cut_is_told(saved, form, share, joined):
    """Where a format marks neither its length nor its end, a cut between two frames makes a whole, shorter file."""
    whole = content_of(form)
    size, expected_s = int(share * len(whole)), (1 + joined) * AudioFile(saved(whole)).duration_s

    def is_told(size):
        try:
            file = AudioFile(saved(whole * joined + whole[:size]))
        except DinwordError as error:
            return str(saved(b"")) in str(error)
        assert sum(map(len, file.blocks())) == file.length
        return file.truncated or file.damaged or file.duration_s > expected_s - 0.02

    assert is_told(size) or (form in UNMARKED_END and is_told(size + 20))


@pytest.mark.parametrize("form", ["OGG", "Opus", "piped FLAC", "piped MP3", "Chrome"])
def test_a_hole_is_told(saved, form):
    whole = content_of(form)
    at = len(whole) * 6 // 10
    file = AudioFile(saved(whole[:at] + whole[at + len(whole) // 7 :]))
    assert file.truncated or file.damaged


def test_the_warning_gives_the_length_read(saved, caplog):
    whole = content_of("Chrome")
    path = saved(whole + whole[: len(whole) // 2])
    recogniser().recognise(path)
    assert f"truncated file: {path} is cut short; {AudioFile(path).duration_s:.2f} s were read" in caplog.messages


def test_amr_is_read(saved):
    frame = b"\x3c" + bytes(31)  # 20 ms at 12.2 kbit/s; FFmpeg has no encoder of its own
    file = AudioFile(saved((b"#!AMR\n" + frame * 50) * 2))
    assert (file.rate, file.length, file.truncated) == (8000, 16000, False)


def test_a_long_file_is_decoded_once_unless_it_changes(saved, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_VALUES", 5000)
    path = saved(content_of("piped MP3"))
    first = np.concatenate(list(AudioFile(path).blocks()))
    with monkeypatch.context() as patch:
        patch.delattr(compressed, "CompressedFile")
        assert np.array_equal(np.concatenate(list(AudioFile(path).blocks(7001))), first[7001:])
    assert AudioFile(saved(content_of("piped MP3") * 2)).length == 2 * len(first)


@pytest.mark.parametrize("content", [("Chrome", 3), ("M4A", 3), ("bare MP3", 3), ("WAV", 3)], ids=str)
def test_the_limit_of_length_holds(saved, monkeypatch, content):
    monkeypatch.setattr(limits, "RECORDING_HOURS", 2 * DURATION_S / 3600)
    with pytest.raises(DinwordError, match="longer than the limit"):
        AudioFile(saved(content_of(content[0]) * content[1]))


def test_a_playlist_opens_neither_a_file_nor_an_address(tmp_path, monkeypatch):
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.mp3").write_bytes(content_of("MP3"))
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/other.mp3"
        hls = "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{}\n#EXT-X-ENDLIST\n"
        for text in ("ffconcat version 1.0\nfile other.mp3\n", hls.format("other.mp3"), hls.format(url)):
            (tmp_path / "list.m3u8").write_text(text)
            with pytest.raises(DinwordError, match="not readable as audio"):
                AudioFile(tmp_path / "list.m3u8")
        with pytest.raises(DinwordError, match="no such file"):
            recogniser().recognise(url)
        server.shutdown()
    assert asked == []


def test_a_wav_in_a_kaldi_archive_is_read_to_its_own_end(tmp_path):
    second = write_audio(tmp_path / "b.wav", AIR[:999]).read_bytes()
    (tmp_path / "wav.ark").write_bytes(b"a " + content_of("WAV") + b"b " + second)
    offsets = 2, 4 + len(content_of("WAV"))
    assert [AudioFile(Archived(tmp_path / "wav.ark", offset)).length for offset in offsets] == [len(AIR), 999]
    for offset in (3, 10**9):
        with pytest.raises(DinwordError, match=f"wav.ark:{offset}: no WAV file"):
            AudioFile(Archived(tmp_path / "wav.ark", offset))
