"""The text of Kaldi's result files: `hyp.txt`, `ctm`, `wer`, `per_utt` and `per_spk`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from dinword.core.speech import Word
from dinword.corpus.tables import table_text
from dinword.scoring.alignment import Pair, count
from dinword.scoring.phrases import word_by_word

GAP = "***"

Alignments = Mapping[str, Sequence[Pair]]  # by utterance id


def hyp_text(words: Mapping[str, Sequence[Word]]) -> str:
    return table_text((utterance, " ".join(word.word for word in words[utterance])) for utterance in sorted(words))


def ctm_text(words: Mapping[str, Sequence[Word]]) -> str:
    return "".join(
        f"{utterance} 1 {word.start:.3f} {word.end - word.start:.3f} {word.word} {word.confidence:.4f}\n"
        for utterance in sorted(words)
        for heard in words[utterance]
        for word in word_by_word(heard)
    )


def wer_text(alignments: Alignments, not_in_hyp: int) -> str:
    """The three lines of `compute-wer`. Where no word was said, the rate is `n/a` and the insertions are the result."""
    total = count(pair for pairs in alignments.values() for pair in pairs)
    wrong = sum(count(pairs).errors > 0 for pairs in alignments.values())
    kinds = f"{total.inserted} ins, {total.deleted} del, {total.substituted} sub"
    return (
        f"%WER {_per_cent(total.errors, total.words)} [ {total.errors} / {total.words}, {kinds} ]\n"
        f"%SER {_per_cent(wrong, len(alignments))} [ {wrong} / {len(alignments)} ]\n"
        f"Scored {len(alignments)} sentences, {not_in_hyp} not present in hyp.\n"
    )


def per_utt_text(alignments: Alignments) -> str:
    lines = []
    for utterance in sorted(alignments):
        columns = [(pair.said or GAP, pair.heard or GAP, pair.operation) for pair in alignments[utterance]]
        for row, name in enumerate(("ref", "hyp", "op ")):
            cells = (column[row].center(max(map(len, column))) for column in columns)
            lines.append(f"{utterance} {name} {'  '.join(cells)}".rstrip())
        counts = count(alignments[utterance])
        lines.append(f"{utterance} #csid {counts.correct} {counts.substituted} {counts.inserted} {counts.deleted}")
    return "".join(line + "\n" for line in lines)


def per_spk_text(alignments: Alignments, speaker_of: Mapping[str, str]) -> str:
    """For each speaker and for their SUM, a `raw` line of counts and a `sys` line of percentages."""
    by_speaker = defaultdict(list)
    for utterance, pairs in alignments.items():
        by_speaker["_".join(speaker_of[utterance].split()) or "speaker"].append(pairs)
    rows = [["SPEAKER", "id", "#SENT", "#WORD", "Corr", "Sub", "Ins", "Del", "Err", "S.Err"]]
    for speaker, sentences in [*sorted(by_speaker.items()), ("SUM", list(alignments.values()))]:
        total = count(pair for pairs in sentences for pair in pairs)
        wrong = sum(count(pairs).errors > 0 for pairs in sentences)
        sizes = [str(len(sentences)), str(total.words)]
        counts = (total.correct, total.substituted, total.inserted, total.deleted, total.errors)
        rows.append([speaker, "raw", *sizes, *map(str, counts), str(wrong)])
        rows.append(
            [speaker, "sys", *sizes, *(_per_cent(n, total.words) for n in counts), _per_cent(wrong, len(sentences))]
        )
    width = max(len(row[0]) for row in rows)
    return "".join(f"{row[0]:<{width}} {' '.join(f'{cell:>7}' for cell in row[1:])}\n" for row in rows)


def _per_cent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.2f}" if whole else "n/a"
