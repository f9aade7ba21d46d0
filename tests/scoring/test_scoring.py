import re
import shutil
import subprocess
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dinword.core.speech import Word
from dinword.scoring.alignment import align, count
from dinword.scoring.kaldi import ctm_text, hyp_text, per_spk_text, per_utt_text, wer_text

ALIGNMENTS = {
    "u1": align(["one", "two", "three"], ["ONE", "too", "three", "four"]),
    "u2": align(["five"], []),
    "u3": align(["straße"], ["STRASSE"]),
}


@given(
    st.lists(st.sampled_from("abc"), max_size=7),
    st.lists(st.sampled_from("abc"), max_size=7),
    st.sampled_from([1, 100]),
)
def test_an_alignment_has_the_fewest_edits_and_all_the_words_whole_or_in_halves(said, heard, most_cells):
    edits = np.add.outer(range(len(said) + 1), range(len(heard) + 1))
    for i, a in enumerate(said, 1):
        for j, b in enumerate(heard, 1):
            edits[i, j] = min(edits[i - 1, j] + 1, edits[i, j - 1] + 1, edits[i - 1, j - 1] + (a != b))
    with mock.patch("dinword.scoring.alignment.MOST_CELLS", most_cells):
        pairs = align(said, heard)
    assert count(pairs).errors == edits[-1, -1]
    assert ([p.said for p in pairs if p.said], [p.heard for p in pairs if p.heard]) == (said, heard)


@pytest.mark.skipif(not shutil.which("sctk"), reason="NIST's sctk is not installed")
def test_the_counts_are_those_of_sclite(tmp_path):
    rng, alignments, lines = np.random.default_rng(0), {}, {"ref": "", "hyp": ""}
    for number in range(200):
        said = [f"w{n}" for n in rng.permutation(50)[: rng.integers(1, 9)]]
        heard = list(said)
        at = rng.integers(len(said))
        heard[at : at + rng.integers(3)] = [f"x{n}" for n in range(rng.integers(3))]
        alignments[number] = align(said, heard)
        for name, words in (("ref", said), ("hyp", heard)):
            lines[name] += f"{' '.join(words)} (ann_{number})\n"
    for name, text in lines.items():
        (tmp_path / name).write_text(text)
    sclite = ["sctk", "sclite", "-r", "ref", "trn", "-h", "hyp", "trn", "-i", "rm", "-o", "rsum", "stdout"]
    table = subprocess.run(sclite, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    sentences, words, _, sub, dele, ins, errors, wrong = re.findall(r"\d+", re.search(r"\| Sum .*", table)[0])
    ours = wer_text(alignments, 0)
    assert f"[ {errors} / {words}, {ins} ins, {dele} del, {sub} sub ]" in ours and f"[ {wrong} / {sentences} ]" in ours


def test_wer_has_the_lines_of_compute_wer():
    assert wer_text(ALIGNMENTS, 1).splitlines() == [
        "%WER 60.00 [ 3 / 5, 1 ins, 1 del, 1 sub ]",
        "%SER 66.67 [ 2 / 3 ]",
        "Scored 3 sentences, 1 not present in hyp.",
    ]


def test_a_set_with_no_word_said_has_no_rate():
    assert wer_text({"u": align([], ["oops"])}, 0).startswith("%WER n/a [ 1 / 0, 1 ins, 0 del, 0 sub ]")


def test_per_utt_and_per_spk_follow_wer_details():
    assert [line.split() for line in per_utt_text(ALIGNMENTS).splitlines()[:4]] == [
        ["u1", "ref", "one", "two", "three", "***"],
        ["u1", "hyp", "ONE", "too", "three", "four"],
        ["u1", "op", "C", "S", "C", "I"],
        ["u1", "#csid", "2", "1", "1", "0"],
    ]
    lines = [
        " ".join(line.split()) for line in per_spk_text(ALIGNMENTS, {"u1": "ann", "u2": "bo", "u3": "bo"}).splitlines()
    ]
    assert lines[0] == "SPEAKER id #SENT #WORD Corr Sub Ins Del Err S.Err"
    assert lines[3:6] == [
        "bo raw 2 2 1 0 0 1 1 1",
        "bo sys 2 2 50.00 0.00 0.00 50.00 50.00 50.00",
        "SUM raw 3 5 3 1 1 1 3 2",
    ]


def test_hyp_has_a_line_for_every_utterance_and_ctm_one_for_every_word():
    words = {"b": [], "a": [Word("yes", 0.5, 1.25, 0.875)]}
    assert hyp_text(words) == "a yes\nb\n"
    assert ctm_text(words) == "a 1 0.500 0.750 yes 0.8750\n"
