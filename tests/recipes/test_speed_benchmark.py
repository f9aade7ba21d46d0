"""What the speed benchmark times is the whole of the work. No time is judged here."""

from material import WORDS, write_corpus

from local.eval.speed import Bench


def test_the_timed_stages_lead_from_audio_to_the_report(tmp_path):
    write_corpus(tmp_path / "data/corpus")
    bench = Bench(tmp_path / "data/corpus", "test", tmp_path)
    assert len(bench.to_report(bench.set_dir)) == 4
    heard = (tmp_path / "exp/corpus/adaptive/decode_test/hyp.txt").read_text().splitlines()
    assert sorted(line.split()[1] for line in heard) == sorted(WORDS)
    assert "adaptive" in (tmp_path / "exp/report.html").read_text(encoding="utf-8")
