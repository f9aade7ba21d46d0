"""An enrolled phrase, such as 'next part', is scored as Kaldi's tables hold it: word by word."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from dinword.core.speech import Word, word_key


def word_by_word(heard: Word) -> list[Word]:
    """Its words, which share its time by their lengths."""
    words = heard.word.split()
    if len(words) == 1:
        return [heard]
    letters = [0, *accumulate(map(len, words))]
    times = [round(heard.start + (heard.end - heard.start) * count / letters[-1], 3) for count in letters]
    return [replace(heard, word=word, start=times[at], end=times[at + 1]) for at, word in enumerate(words)]


class Phrases:
    """A vocabulary, by which a transcript can be looked up."""

    def __init__(self, vocabulary: Iterable[str]) -> None:
        self._by_keys = {tuple(word_key(phrase).split()): phrase for phrase in vocabulary}
        self._lengths = sorted({len(keys) for keys in self._by_keys}, reverse=True)
        longest_first = sorted(self._by_keys.values(), key=len, reverse=True)
        self._spellings = {word_key(word): word for phrase in longest_first for word in phrase.split()}

    def spelt(self, word: str) -> str:
        """As it was enrolled, if it was."""
        return self._spellings.get(word_key(word), word)

    def of(self, words: Sequence[str]) -> list[str | None]:
        """For each word, the longest enrolled word or phrase that it belongs to there, if any."""
        keys, found = tuple(map(word_key, words)), list[str | None]()
        while (at := len(found)) < len(keys):
            phrase = next(filter(None, (self._by_keys.get(keys[at : at + length]) for length in self._lengths)), None)
            found += [phrase] * (len(phrase.split()) if phrase else 1)
        return found
