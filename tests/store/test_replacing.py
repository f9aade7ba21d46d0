"""Saving destroys nothing, shows a private model to nobody, and leaves nothing behind."""

import argparse
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from material import RATE, WORDS, recogniser, spoken, write_audio

import dinword
from dinword.cli import enrol as enrol_command
from dinword.store.files import write_text, writing
from dinword.store.replacing import replacing

SIGNALLED = """
import os, pathlib, sys
from dinword.store.replacing import replacing
with replacing(pathlib.Path(sys.argv[1])) as partial:
    partial.write_text("half")
    os.kill(os.getpid(), int(sys.argv[2]))
"""


def enrol(*arguments):
    enrol_command.add_arguments(parser := argparse.ArgumentParser())
    enrol_command.main(parser.parse_args([*map(str, arguments), "--system", "adaptive"]))


def test_only_a_model_or_an_empty_file_is_replaced(tmp_path):
    take = write_audio(tmp_path / "nara.wav", spoken("nara"))
    with writing(tmp_path / "bank.h5", "bank"):
        pass
    for path in (take, tmp_path / "bank.h5"):
        before = path.read_bytes()
        for save in (recogniser().save, lambda path: enrol(take, "-o", path)):
            with pytest.raises(dinword.DinwordError, match="no dinword model"):
                save(path)
        assert path.read_bytes() == before
    (tmp_path / "m.h5").touch()
    recogniser().save(tmp_path / "m.h5")
    enrol(take, "-o", tmp_path / "m.h5")
    assert dinword.load(tmp_path / "m.h5").words == ("nara",)


def test_words_added_at_once_are_all_kept(tmp_path):
    recogniser().save(tmp_path / "m.h5")
    takes = [write_audio(tmp_path / f"{word}.wav", spoken(word)) for word in ("ehime", "mie", "kagawa")]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda take: enrol(take, "-o", tmp_path / "m.h5", "--add"), takes))
    assert set(dinword.load(tmp_path / "m.h5").words) == {*WORDS, "ehime", "mie", "kagawa"}


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_file_keeps_its_mode_and_is_private_until_it_is_whole(tmp_path, mode):
    (tmp_path / "a").touch()
    (tmp_path / "a").chmod(mode)
    with replacing(tmp_path / "a") as partial:
        partial.write_text("new")
        assert partial.stat().st_mode & 0o077 == 0
    assert (tmp_path / "a").stat().st_mode & 0o777 == mode


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_terminated_save_leaves_nothing_and_a_killed_one_is_swept_up(tmp_path, number):
    (tmp_path / "a").write_text("old")
    assert subprocess.run([sys.executable, "-c", SIGNALLED, tmp_path / "a", str(int(number))]).returncode == -number
    assert (tmp_path / "a").read_text() == "old"
    if number == signal.SIGKILL:
        write_text(tmp_path / "a", "new")
    assert list(tmp_path.iterdir()) == [tmp_path / "a"]


def test_the_file_of_a_live_writer_is_not_swept_up(tmp_path):
    with replacing(tmp_path / "a") as partial:
        partial.write_text("later")
        write_text(tmp_path / "a", "sooner")
    assert (tmp_path / "a").read_text() == "later"


def test_takes_are_found_at_any_depth_and_a_link_back_is_not_followed(tmp_path):
    for take, name in enumerate(("1.wav", "anna/1.wav", "anna/may/monday/1.wav")):
        write_audio(tmp_path / "nara" / name, spoken("nara", take=take))
    (tmp_path / "nara/anna/top").symlink_to(tmp_path)
    assert "3 takes of 1 words" in repr(dinword.enrol(tmp_path, system="adaptive"))


@pytest.mark.parametrize(
    ("files", "advice"),
    [
        (("yes", "yes-2"), "yes/*.wav"),
        (("Yes (1)", "yes (2)"), "yes/*.wav"),
        (("yes", "yes - Copy"), "yes/*.wav"),
        (("003", "004"), "WORD/*.wav"),
        (("0", "10"), None),
    ],
)
def test_numbered_takes_get_advice(tmp_path, caplog, files, advice):
    for name, word in zip(files, WORDS, strict=False):
        write_audio(tmp_path / f"{name}.wav", spoken(word))
    assert len(dinword.enrol(tmp_path, system="adaptive").words) == 2
    assert advice in caplog.text if advice else not caplog.text


def test_the_folder_of_one_enrolled_word_is_not_added_as_new_words(tmp_path):
    write_audio(tmp_path / "nara/003.wav", spoken("nara", take=3), RATE)
    with pytest.raises(dinword.DinwordError, match=r"the folder above, which holds nara/\*.wav"):
        recogniser().add(tmp_path / "nara", replace=True)
