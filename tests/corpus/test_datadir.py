"""Data dirs and folders of words: what they may look like, and what `dinword check` says of their faults."""

import os
import resource
import shlex
import shutil
import unicodedata

import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st
from material import (
    RATE,
    WORDS,
    names,
    recogniser,
    run_dinword,
    spoken,
    write_audio,
    write_corpus,
    write_set,
    write_tables,
)

import dinword
from dinword.chain import steps
from dinword.chain.validate_config import for_directory
from dinword.chain.validate_data import check_set
from dinword.config.loading import defaults, merged
from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.corpus.datadir import write_data_dir
from dinword.systems.registry import build_system


@pytest.fixture(scope="module")
def decode(tmp_path_factory):
    system = build_system("adaptive", defaults())
    model = system.train(steps.enrol_dir(write_set(tmp_path_factory.mktemp("c") / "train"), defaults()), [])

    def decode(directory, **settings):
        test = steps.load_set(directory, merged(defaults(), settings), RATE)
        words = steps.decode(system, model, test.utterances, test.task)
        return {utterance: names(found) for utterance, found in zip(test.ids, words, strict=True)}

    return decode


def faults_of(directory, **settings):
    with pytest.raises(DinwordError) as caught:
        check_set(directory, for_directory(merged(defaults(), settings), directory))
    return str(caught.value)


def test_paths_in_every_form(tmp_path, monkeypatch, decode):
    directory = tmp_path / "set"
    for path in ("set/a b/x.wav", "home/y.wav", "work/z.wav", "set/both.wav", "set/e\u0301.wav"):
        write_audio(tmp_path / path, spoken("nara", take=1))
    write_audio(tmp_path / "work/both.wav", spoken("gifu", take=1))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path / "work")
    forms = ["a b/x.wav", '"a b/x.wav"', "'a b/x.wav'", "a b\\x.wav", "~/y.wav", "z.wav", "both.wav", "\u00e9.wav"]
    forms.append(str(tmp_path / "home/y.wav"))
    write_tables(directory, wav_scp="".join(f"u{n} {form}\n" for n, form in enumerate(forms)))
    assert decode(directory) == {f"u{n}": ["nara"] for n in range(len(forms))}


def test_ids_in_any_script_and_either_composition_beside_extra_files(tmp_path, decode):
    ids = ["1_2", "13_1", "a.b/c", "caf\u00e9"]
    write_set(tmp_path, take=1)
    write_tables(
        tmp_path,
        wav_scp="".join(f"{name} {n}.wav\n" for n, name in enumerate(ids)),
        text=unicodedata.normalize("NFD", "".join(f"{name} x\n" for name in ids)),
        utt2spk="".join(f"{name} 話者\n" for name in ids),
        spk2utt="stale u9\n",
        feats_scp="u9 raw.ark:12\n",
    )
    for litter in (".DS_Store", "._0.wav"):
        (tmp_path / litter).write_bytes(b"\0\1")
    assert decode(tmp_path) == {name: [word] for name, word in zip(ids, WORDS, strict=True)}


@given(st.permutations(range(len(WORDS))))
def test_the_order_of_lines_makes_no_difference(tmp_path_factory, decode, order):
    directory = write_set(tmp_path_factory.mktemp("set"), take=1)
    write_tables(directory, wav_scp="".join(f"u{n} {n}.wav\n" for n in order))
    assert decode(directory) == {f"u{n}": [word] for n, word in enumerate(WORDS)}


def test_segments_with_an_open_end_an_overshoot_and_a_channel(tmp_path, decode):
    first, second = spoken("nara", take=1), spoken("gifu", take=1)
    write_audio(
        tmp_path / "r.wav", np.stack([np.concatenate([first, second]), np.concatenate([second, first])], axis=1)
    )
    cut_s, end_s = len(first) / RATE, (len(first) + len(second)) / RATE
    segments = f"a r 0 {cut_s} 0\nb r {cut_s} -1 0\nc r {cut_s} {end_s + 0.5} 0\nd r 0 {len(second) / RATE} 1\n"
    write_tables(tmp_path, wav_scp="r r.wav\n", segments=segments)
    assert decode(tmp_path) == {"a": ["nara"], "b": ["gifu"], "c": ["gifu"], "d": ["gifu"]}


def test_a_throat_file_at_its_own_rate_keeps_a_bystander_out(tmp_path, decode):
    own, bystander = spoken("nara", take=1, throat=True), spoken("gifu", take=2)
    hiss = np.random.default_rng(0).normal(0, 1e-4, len(bystander))
    write_audio(tmp_path / "air.wav", np.concatenate([own[:, 0], bystander]))
    write_audio(tmp_path / "throat.wav", soxr.resample(np.concatenate([own[:, 1], hiss]), RATE, 8000), 8000)
    assert decode(write_tables(tmp_path, wav_scp="a air.wav\n")) == {"a": ["nara", "gifu"]}
    assert decode(write_tables(tmp_path, throat_scp="a throat.wav\n")) == {"a": ["nara"]}


def test_a_written_dir_reads_back(tmp_path):
    write_set(tmp_path / "a")
    write_tables(
        tmp_path / "a", segments="".join(f"u{n} u{n} 0.25 {end}\n" for n, end in enumerate([-1, 1, "1 0", 0.5]))
    )
    entries = steps.read_entries(tmp_path / "a", defaults(), with_text=True)
    write_data_dir(tmp_path / "b", entries)

    def facts(listed):
        return [(e.id, e.recording.air, e.speaker, e.words, e.start_s, e.end_s, e.channel) for e in listed]

    assert facts(steps.read_entries(tmp_path / "b", defaults(), with_text=True)) == facts(entries)


def test_check_lists_every_fault_at_once(tmp_path):
    write_audio(tmp_path / "good.wav", np.random.default_rng(0).normal(0, 0.1, 2 * RATE))
    write_tables(
        tmp_path,
        wav_scp="good good.wav\ngone gone.wav\ngood other.wav\nshell cat good.wav |\nempty empty.wav\nspare good.wav\n",
        segments="a good 1.5 1\nb good 0 2.6\nc gone 0 1\nd shell 0 1\n"
        "e empty 0 1\nf nowhere 0 1\ng good 0,5 1\nh good 0 1 3\n",
        text="a x\nb x\nc x\nd x\ne x\nf x\ng x\nextra x\n",
        utt2spk="a Zoë\n".encode("cp1252"),
        empty_wav=b"",
    )
    _, err = run_dinword("check", tmp_path, status=1)
    for expected in [
        "wav.scp:3: the id 'good' is repeated, on line 1 and line 3",
        f"wav.scp:2: {tmp_path}/gone.wav: no such file",
        "wav.scp:4: the line ends in '|', so it is shell code",
        "allow_commands=true",
        f"wav.scp:5: {tmp_path}/empty.wav: the file is empty",
        f"wav.scp:6: the id 'spare' is missing from {tmp_path}/segments",
        f"segments:1: the segment 'a' from 1.5 to 1 s is reversed or empty; {tmp_path}/good.wav is 2.00 s long",
        f"segments:2: the segment 'b' from 0 to 2.6 s lies outside its file; {tmp_path}/good.wav is 2.00 s long",
        f"segments:6: the recording 'nowhere' is missing from {tmp_path}/wav.scp",
        "segments:7: expected 'utterance recording start end [channel]'",
        "segments:8: there is no channel 3",
        f"segments:8: the id 'h' is missing from {tmp_path}/text",
        f"text:8: the id 'extra' is missing from {tmp_path}/segments",
        "utt2spk:1: the text is not UTF-8",
    ]:
        assert expected in err


def test_check_passes_a_sound_corpus_and_warns_of_a_word_never_enrolled(tmp_path):
    corpus = write_corpus(tmp_path / "data" / "c")
    write_tables(corpus / "test", text="u0 AOMORI\nu1 gifu\nu2 tokyo\nu3\n")
    out, err = run_dinword("check", tmp_path / "data")
    assert "train: 4 takes of 4 words" in out and "test: 4 utterances" in out
    assert "'tokyo' was never enrolled" in err and "AOMORI" not in err


def test_a_command_runs_only_when_the_user_allows_it(tmp_path, decode):
    audio, marker = write_audio(tmp_path / "a b.wav", spoken("nara", take=1)), tmp_path / "ran"
    write_tables(tmp_path, wav_scp=f"a touch {shlex.quote(str(marker))}; cat {shlex.quote(str(audio))} |\n")
    assert "shell code" in faults_of(tmp_path)
    write_tables(tmp_path, config_yaml="allow_commands: true\n")
    assert "config.yaml:1: config key 'allow_commands': a data dir cannot set it" in faults_of(tmp_path)
    assert not marker.exists()
    (tmp_path / "config.yaml").unlink()
    assert decode(tmp_path, allow_commands=True) == {"a": ["nara"]}
    write_tables(tmp_path, wav_scp="a echo sorry >&2; false |\n")
    assert "failed with status 1: sorry" in faults_of(tmp_path, allow_commands=True)


def test_a_table_that_is_a_pipe_or_gained_an_ending_is_named(tmp_path):
    write_set(tmp_path)
    (tmp_path / "text").rename(tmp_path / "text.txt")
    os.mkfifo(tmp_path / "segments")
    faults = faults_of(tmp_path)
    assert "text.txt: rename it to 'text'" in faults and "segments: not a regular file" in faults


def test_limits_are_met_in_little_memory(tmp_path):
    with (write_set(tmp_path / "set") / "text").open("wb") as file:
        file.write(b"x" * 2 * limits.LINE_CHARACTERS)
        file.truncate(8 << 30)
    many = range(limits.VOCABULARY + 1)
    write_tables(
        tmp_path / "c/train", wav_scp="".join(f"{n} x\n" for n in many), text="".join(f"{n} w{n}\n" for n in many)
    )

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    _, err = run_dinword("check", tmp_path / "set", tmp_path / "c/train", status=1, preexec_fn=cap)
    assert "limit of 1,000,000 characters" in err and "2,001 words is past the limit of 2,000" in err


def test_a_folder_of_words_in_both_layouts_with_litter_and_mixed_rates(tmp_path):
    for word, rate in (("aomori", 48000), ("gifu", 22050)):
        for take in range(2):
            write_audio(tmp_path / word / f"00{take + 1}.wav", soxr.resample(spoken(word, take=take), RATE, rate), rate)
    write_audio(tmp_path / "na\u0301ra.v2.WAV", spoken("nara"))
    write_audio(tmp_path / "zoom in" / "001.flac", spoken("osaka"))
    write_audio(tmp_path / "GIFU.wav", spoken("gifu", take=2))
    for litter in (".DS_Store", "._gifu.wav", "gifu/._001.wav", "gifu/Thumbs.db", "__MACOSX/._a.wav", "notes.txt"):
        (tmp_path / litter).parent.mkdir(exist_ok=True)
        (tmp_path / litter).write_bytes(b"\0\5\26\7")
    enrolled = dinword.enrol(tmp_path)
    assert enrolled.words == ("GIFU", "aomori", "n\u00e1ra.v2", "zoom in")
    assert names(enrolled.recognise(spoken(*WORDS, take=3), rate=RATE)) == ["aomori", "GIFU", "n\u00e1ra.v2", "zoom in"]


def test_one_long_take_of_all_the_words_with_their_text(tmp_path):
    write_audio(tmp_path / "all.wav", spoken(*WORDS))
    enrolled = dinword.enrol(write_tables(tmp_path, wav_scp="all all.wav\n", text=f"all {' '.join(WORDS)}\n"))
    assert names(enrolled.recognise(spoken(*WORDS[::-1], take=1), rate=RATE)) == list(WORDS[::-1])


def test_two_hundred_takes_of_one_word_beside_one_of_another():
    takes = {"nara": [spoken("nara", take=n) for n in range(10, 210)], "osaka": spoken("osaka")}
    said = ["osaka", "nara", "osaka"]
    assert names(dinword.enrol(takes, rate=RATE, system="adaptive").recognise(spoken(*said, take=1), rate=RATE)) == said


def test_silence_a_click_and_a_breath_around_the_enrolled_words():
    def untidy(word):
        rng = np.random.default_rng(0)
        before, after = rng.normal(0, 1e-4, (2, 3 * RATE))
        before[RATE : RATE + 20] += 0.9
        after[RATE : RATE + 6000] += rng.normal(0, 0.02, 6000) * np.hanning(6000)
        return np.concatenate([before, spoken(word), after])

    enrolled, test = dinword.enrol({word: untidy(word) for word in WORDS}, rate=RATE), spoken(*WORDS, take=1)
    assert names(enrolled.recognise(test, rate=RATE)) == names(recogniser().recognise(test, rate=RATE)) == list(WORDS)


def test_every_bad_take_of_an_enrolment_is_named_at_once(tmp_path):
    train = write_set(tmp_path / "train")
    write_audio(train / "0.wav", np.zeros(RATE))
    write_audio(train / "1.wav", np.append(spoken("gifu"), np.inf), subtype="FLOAT")
    (train / "2.wav").unlink()
    with pytest.raises(DinwordError) as caught:
        dinword.enrol(train)
    silent, infinite, missing = sorted(caught.value.faults)
    assert "0.wav" in silent and "no speech" in silent
    assert "1.wav: some samples are not finite" in infinite and "2.wav: no such file" in missing


def test_an_enrolment_is_analysed_at_8_khz_where_it_is_narrower(tmp_path):
    def rate_of(convert, file_rate):
        shutil.rmtree(tmp_path / "words", ignore_errors=True)
        for word in WORDS[:2]:
            write_audio(tmp_path / "words" / f"{word}.wav", convert(spoken(word)), file_rate, subtype="FLOAT")
        return steps.enrol_dir(tmp_path / "words", defaults()).rate

    assert rate_of(lambda samples: samples, RATE) == 16000
    assert rate_of(lambda samples: soxr.resample(samples, RATE, 11025), 11025) == 8000
    assert rate_of(lambda samples: soxr.resample(soxr.resample(samples, RATE, 8000), 8000, 44100), 44100) == 8000
