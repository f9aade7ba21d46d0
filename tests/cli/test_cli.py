"""`dinword enrol` and `dinword recognise`."""

import json
import os
import pty
import subprocess
import sys

import numpy as np
import pytest
from material import WORDS, command, recogniser, run_dinword, spoken, write_audio, write_tables

import dinword


@pytest.fixture
def model(tmp_path):
    recogniser().save(tmp_path / "m.h5")
    return tmp_path / "m.h5"


def test_two_commands_give_a_line_a_file_and_go_on_past_a_bad_one(tmp_path):
    for word in WORDS:
        write_audio(tmp_path / "words" / f"{word}.wav", spoken(word))
    write_audio(tmp_path / "é $x;.wav", spoken("nara", "gifu", take=1))
    write_audio(tmp_path / "quiet.wav", np.zeros(8000))
    out, err = run_dinword("enrol", "words", "-o", "m.h5", cwd=tmp_path)
    assert out == "" and "knows 4 words" in err
    out, err = run_dinword("recognise", "m.h5", "gone.wav", "é $x;.wav", "quiet.wav", cwd=tmp_path, status=1)
    assert out == "é $x;.wav\tnara gifu\nquiet.wav\t\n"
    assert "error: gone.wav: no such file" in err and "warning: no sound" in err


def test_words_and_paths_in_other_scripts_under_an_ascii_locale(tmp_path):
    ascii_only = {"env": os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, "cwd": tmp_path}
    for word, said in (("奈良", "nara"), ("gifü", "gifu")):
        write_audio(tmp_path / "words" / f"{word}.wav", spoken(said))
    write_tables(tmp_path, wav_scp="a words/奈良.wav\nb words/gifü.wav\n", text="a 奈良\nb gifü\n")
    for source in ("words", "."):
        run_dinword("enrol", source, "-o", "m.h5", **ascii_only)
        assert run_dinword("recognise", "m.h5", "words/奈良.wav", **ascii_only)[0] == "words/奈良.wav\t奈良\n"


def test_json_and_the_options_of_decoding(tmp_path, model):
    path = write_audio(tmp_path / "a.wav", spoken("nara", take=1))

    def words(*flags):
        line = json.loads(run_dinword("recognise", model, path, "--json", *flags)[0])
        assert line["path"] == str(path)
        return line["words"]

    (word,) = words()
    assert word["word"] == "nara" and word["start"] < word["end"] and 0.5 <= word["confidence"] <= 1
    (forced,) = words("--grammar", "word", "--expect", "gifu=2,osaka")
    assert forced["word"] != "nara" and forced["confidence"] < 0.5
    assert words("--expect", "gifu") == [] != words("--expect", "gifu", "--threshold", "0")
    assert run_dinword("recognise", model, path, path, "--expect", "gifo", status=1)[1].count("the nearest is") == 1


def test_adding_and_replacing_and_a_failure_that_leaves_the_model_alone(tmp_path, model):
    run_dinword("enrol", write_audio(tmp_path / "ehime.wav", spoken("ehime")), "-o", model, "--add")
    run_dinword("enrol", write_audio(tmp_path / "nara.wav", spoken("nara", take=2)), "-o", model, "--replace")
    assert "5 takes of 5 words" in repr(dinword.load(model))
    before = model.read_bytes()
    for flags in ((), ("--add",)):
        _, err = run_dinword("enrol", write_audio(tmp_path / "mute.wav", np.zeros(9000)), "-o", model, *flags, status=1)
        assert "mute.wav" in err and model.read_bytes() == before


def test_enrol_warns_of_takes_that_are_clipped_noisy_unlike_or_confusable(tmp_path):
    for word in WORDS:
        for take in range(3):
            write_audio(tmp_path / word / f"{take}.wav", spoken(word, take=take))
    hiss = np.random.default_rng(0).normal(0, 0.03, len(spoken("gifu", take=4)))
    write_audio(tmp_path / "nara/loud.wav", np.clip(3 * spoken("nara", take=4), -1, 1))
    write_audio(tmp_path / "gifu/hiss.wav", spoken("gifu", take=4) + hiss)
    write_audio(tmp_path / "osaka/wrong.wav", spoken("ehime"))
    write_audio(tmp_path / "twin.wav", spoken("aomori", take=5))
    warnings = run_dinword("enrol", tmp_path, "-o", tmp_path / "m.h5")[1].splitlines()[:-1]
    for parts in (("clip", "loud.wav"), ("nois", "hiss.wav"), ("unlike", "wrong.wav"), ("twin", "aomori")):
        assert any(all(part in line for part in parts) for line in warnings), (parts, warnings)


def test_version_and_help_with_examples():
    assert run_dinword("--version")[0].startswith("dinword 0.")
    for name in ("enrol", "recognise", "listen", "check", "run"):
        assert "examples:\n" in run_dinword(name, "--help")[0]


def test_progress_shows_on_a_terminal_only(tmp_path, model):
    path = write_audio(tmp_path / "a.wav", spoken("nara", take=1))
    screen, terminal = pty.openpty()
    subprocess.run(command("recognise", model, path), stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    assert b"recognising 1 of 1" in os.read(screen, 999)
    assert run_dinword("recognise", model, path)[1] == ""


def test_recognising_imports_nothing_that_is_slow_to_start(tmp_path, model):
    path = write_audio(tmp_path / "a.wav", spoken("nara", take=1))
    code = "import sys, dinword; dinword.load(sys.argv[1]).recognise(sys.argv[2]); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code, model, path], capture_output=True, text=True, check=True
    ).stdout
    assert "numpy" in loaded.split() and not {"scipy", "pyworld", "snakemake", "joblib", "matplotlib"} & {
        *loaded.split()
    }
