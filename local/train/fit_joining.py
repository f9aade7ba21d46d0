"""Fit how much each of `hybrid`'s two methods counts, so that the right word is as probable as it can be.

Also prints each set's accuracy with weights that were fitted without its speakers.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from dinword.config.settings import Task
from dinword.hybrid import joining
from dinword.hybrid.joining import Scores, Weights
from dinword.store.fitted import write_fitted
from local import recipes
from local.train.fitting import add_encoder_argument, system_of
from local.train.trials import Corpus, enrolled, families, read_set

START = Weights(1, 0, 10, 0, 2)
ABSENT = -1e3  # the score of a place on the shortlist that no word fills


class LabelledScores(NamedTuple):
    scores: Scores
    right: int  # its place on the shortlist, or -1


def examples_of(corpus: Corpus, directory: Path, most: int) -> Iterator[LabelledScores]:
    system, model = corpus.system, corpus.model
    for utterance, (word,) in read_set(directory, model.rate, most):
        frames = system.front_end(model)(utterance.signal.read())
        decoder: Any = system.decoders(model, utterance.speaker)(Task("word", 0, {}))(frames, 0, None)
        nbest = decoder.nbest(decoder.everything)
        words = [model.vocabulary[index] for index in nbest.alignments]
        yield LabelledScores(nbest.scores, words.index(word) if word in words else -1)


def fit(examples: Sequence[LabelledScores]) -> Weights:
    examples = [each for each in examples if each.right >= 0]
    most = max(len(each.scores.spectral) for each in examples)
    columns = np.zeros((3, len(examples), most))
    columns[:2] = ABSENT
    for row, each in enumerate(examples):
        columns[:, row, : len(each.scores.spectral)] = each.scores[:3]
    conditions: Any = np.array([each.scores[3:] for each in examples]).T[..., None]
    table, rights = Scores(*columns, *conditions), [each.right for each in examples]

    def loss(weights: Sequence[float]) -> float:
        return -log_softmax(table.joined(Weights(*weights)), axis=1)[np.arange(len(rights)), rights].sum()

    bounds = [(0.01, None) if start else (-3, 3) for start in START]
    return Weights(*minimize(loss, START, bounds=bounds).x.round(3).tolist())


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+", help="data dirs of single words, each beside its `train`")
    parser.add_argument("--most", type=int, default=300, help="utterances of each set (default: 300)")
    add_encoder_argument(parser)
    parser.add_argument("-o", "--output", type=Path, default=Path(joining.__file__).with_suffix(".json"))
    options = parser.parse_args(arguments)
    system = system_of("hybrid", options)
    corpora = {corpus: enrolled(system, corpus) for corpus in dict.fromkeys(each.parent for each in options.sets)}
    examples = {each: list(examples_of(corpora[each.parent], each, options.most)) for each in options.sets}
    family = families(examples)
    for directory, own in examples.items():
        if others := [one for each, some in examples.items() if family[each] != family[directory] for one in some]:
            weights = fit(others)
            print(
                f"{directory}: {100 * np.mean([one.scores.joined(weights).argmax() == one.right for one in own]):.1f}"
            )
    write_fitted(options.output, fit([one for some in examples.values() for one in some])._asdict())


if __name__ == "__main__":
    recipes.run(main)
