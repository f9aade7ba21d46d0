"""Measure speed and memory, each beside what it is compared with. Run it on an idle machine.

python -m local.eval.speed data/digits snr0 /scratch/speed

The set should hold one English word an utterance. It needs the `benchmark` extra, and about 1 GB in the scratch dir.
"""

import argparse
import itertools
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
from threadpoolctl import threadpool_limits

import dinword
from dinword import scoring
from dinword.audio.recordings import opened_entries
from dinword.chain import steps
from dinword.chain.validate_config import for_directory
from dinword.config.loading import WORKFLOW, defaults
from dinword.config.settings import Task, picked
from dinword.core.errors import quietly
from dinword.corpus.datadir import Entry, Recording, write_data_dir
from dinword.pipeline.layout import Decode
from dinword.store.dominance import read_dominance
from dinword.systems.registry import build_system
from local.eval import pocketsphinx_peer, speed_em
from local.simulate import mixing, synthesis

Row = tuple[str, str, str]  # the work, what was measured, and the ratio


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


@dataclass(frozen=True)
class Bench:
    corpus: Path
    test_set: str
    scratch: Path

    @property
    def set_dir(self) -> Path:
        return self.corpus / self.test_set

    def entries(self) -> list[Entry]:
        return steps.read_entries(self.set_dir, defaults(), with_text=True)

    def stage(self, name: str, *arguments: object) -> Cost:
        return cost_of([WORKFLOW / "stages" / f"{name}.py", *arguments], self.scratch)

    def new_set(self, name: str) -> Path:
        """An empty test set of the corpus in the scratch dir, which shares the enrolment."""
        directory = self.scratch / "data" / "corpus" / name
        directory.mkdir(parents=True)
        if not (directory.parent / "train").exists():
            (directory.parent / "train").symlink_to(self.corpus / "train")
        return directory

    def ready(self, system: str, data_dir: Path) -> tuple[Cost, list[object]]:
        """Segment a set and train a system. Gives the cost of the first, and the arguments of stages 4 and 5."""
        decode = Decode("corpus", system, data_dir.name)
        templates, bank = decode.system_dir.parent / "templates.h5", decode.system_dir / "bank.h5"
        if not (self.scratch / bank).exists():
            self.stage("02_templates", self.corpus / "train", templates)
            self.stage("03_bank", "--system", system, self.corpus, templates, bank)
        segmenting = self.stage("01_segment", data_dir, decode.segments_dir)
        return segmenting, ["--system", system, data_dir, decode.segments_dir, bank, self.scratch / decode.directory]

    def to_ctm(self, data_dir: Path) -> list[Cost]:
        """Segment and decode with `adaptive`, each in a single job."""
        segmenting, arguments = self.ready("adaptive", data_dir)
        return [segmenting, self.stage("05_decode", *arguments)]

    def to_report(self, data_dir: Path) -> list[Cost]:
        directory = Decode("corpus", "adaptive", data_dir.name).directory
        return [*self.to_ctm(data_dir), self.stage("06_score", data_dir, directory), self.stage("07_report", directory)]


def cost_of(arguments: Sequence[object], directory: Path) -> Cost:
    """Of a Python process. A fresh one launches it, since a child's peak memory starts from its parent's."""
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    started = time.perf_counter()
    command = [sys.executable, "-c", launcher, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=directory, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    cpu_s, peak_kb = map(float, done.stdout.split())
    return Cost(time.perf_counter() - started, cpu_s, peak_kb / 1024)


def against_pocketsphinx(bench: Bench) -> Iterator[Row]:
    """All but the last row are timed on audio that is already in memory."""
    peer_accuracy, peer_s = pocketsphinx_peer.measure(bench.set_dir, pocketsphinx_peer.vocabulary_of(bench.corpus))
    yield "pocketsphinx", f"{peer_s:.2f} s of CPU, {peer_accuracy:.1f} % right", ""
    enrolment = steps.enrol_dir(bench.corpus / "train", defaults())
    test = steps.load_set(bench.set_dir, defaults(), enrolment.rate)
    for name in (name for name in defaults()["recognisers"] if name.startswith("adaptive")):
        system = build_system(name, defaults())
        model = system.train(enrolment, [])
        started = time.process_time()
        words = steps.decode(system, model, test.utterances, test.task)
        cpu_s, accuracy = time.process_time() - started, scoring.accuracy(test.texts, words)
        yield f"`{name}`", f"{cpu_s:.2f} s of CPU, {accuracy:.1f} % right", f"{peer_s / cpu_s:.1f}× faster"
    recogniser, entries = dinword.enrol(bench.corpus / "train", system="adaptive"), bench.entries()
    started = time.process_time()
    for entry in entries:
        recogniser.recognise(str(entry.recording.air), speaker=entry.speaker, grammar=test.task.grammar)
    cpu_s = time.process_time() - started
    yield "`Recogniser.recognise`, which also reads the files", f"{cpu_s:.2f} s of CPU", f"{peer_s / cpu_s:.1f}× faster"


def vocabulary_size(_: Bench) -> Iterator[Row]:
    words, rng = synthesis.vocabulary(200), np.random.default_rng(0)
    noise = synthesis.noise("factory", 20)
    tests = [mixing.with_steady(synthesis.recording([w], take=1)[0], noise, 0, rng) for w in words[:20] * 5]
    cpu_s = {}
    for size in (20, 200):
        recogniser = dinword.enrol(
            {word: synthesis.say(word).air for word in words[:size]}, rate=synthesis.RATE, system="adaptive"
        )
        started = time.process_time()
        for sound in tests:
            recogniser.recognise(sound.air, rate=sound.rate, grammar="word")
        cpu_s[size] = time.process_time() - started
    real_time = sum(sound.duration_s for sound in tests) / cpu_s[200]
    measured = f"{cpu_s[200]:.2f} s against {cpu_s[20]:.2f} s; {real_time:.0f}× real time"
    yield "200 synthetic words against 20", measured, f"{cpu_s[200] / cpu_s[20]:.1f}× the time"


def em(bench: Bench) -> Iterator[Row]:
    em_s, products_s = speed_em.measure(bench.corpus, bench.test_set)
    yield "EM against its matrix products", f"{em_s:.2f} s against {products_s:.2f} s", f"{em_s / products_s:.2f}×"


def workers(bench: Bench) -> Iterator[Row]:
    data_dir = _repeated(bench, 1200)
    _, arguments = bench.ready("prefest", data_dir)
    one, two = (bench.stage("04_dominance", "--workers", count, *arguments) for count in (1, 2))
    measured = f"{two.wall_s:.1f} s against {one.wall_s:.1f} s"
    yield "dominance of 1,200 words, two workers against one", measured, f"{one.wall_s / two.wall_s:.2f}× faster"
    stored = bench.scratch / Decode("corpus", "prefest", data_dir.name).directory / "dominance.1.h5"
    hours = sum(each.period.end_s - each.period.start_s for _, each in read_dominance(stored)) / 3600
    size = f"{stored.stat().st_size / 1e6 / hours:.0f} MB of HDF5, {one.cpu_s / hours:.0f} s of CPU"
    yield "dominance of an hour of speech", size, ""


def long_recording(bench: Bench) -> Iterator[Row]:
    short, long = (bench.to_ctm(_tape(bench, minutes)) for minutes in (6, 60))
    yield _scaling("a one-hour recording against six minutes, from reading to CTM", long, short)


def many_utterances(bench: Bench) -> Iterator[Row]:
    few, many = (bench.to_report(_repeated(bench, count)) for count in (600, 6000))
    yield _scaling("6,000 utterances against 600, from reading to the report", many, few)


def planning(bench: Bench) -> Iterator[Row]:
    cost = cost_of(
        ["-m", "dinword", "run", "-n", "--config", f"sets=[{_repeated(bench, 100_000).name}]"], bench.scratch
    )
    yield "planning 100,000 utterances", f"{cost.wall_s:.1f} s", ""


def demo(bench: Bench) -> Iterator[Row]:
    (bench.scratch / "demo").mkdir()
    yield "the demo", f"{cost_of(['-m', 'dinword', 'run'], bench.scratch / 'demo').wall_s:.1f} s", ""
    data = bench.scratch / "demo/exp/demo/data"
    enrolling = cost_of(
        ["-m", "dinword", "enrol", data / "train", "-o", "demo.h5", "--system", "adaptive"], bench.scratch
    )
    yield "`dinword enrol` of the demo's 24 takes", f"{enrolling.wall_s:.2f} s", ""
    word = min((data / "factory0/wav").iterdir())
    recognising = cost_of(["-m", "dinword", "recognise", "demo.h5", word], bench.scratch)
    yield "`dinword recognise` of one word, with start-up", f"{recognising.wall_s:.2f} s", ""


def _scaling(work: str, large: Sequence[Cost], small: Sequence[Cost]) -> Row:
    large_s, small_s = (sum(cost.wall_s for cost in costs) for costs in (large, small))
    large_mb, small_mb = (max(cost.peak_mb for cost in costs) for costs in (large, small))
    growth = max(big.peak_mb / little.peak_mb for big, little in zip(large, small, strict=True))
    measured = f"{large_s:.1f} s and {large_mb:.0f} MB against {small_s:.1f} s and {small_mb:.0f} MB"
    return work, measured, f"{large_s / small_s:.1f}× the time, {growth:.2f}× a job's memory"


def _repeated(bench: Bench, count: int) -> Path:
    """The set's utterances over and over, each through a link of its own."""
    directory, entries = bench.new_set(f"repeated{count}"), []
    (directory / "wav").mkdir()
    for number, entry in zip(range(count), itertools.cycle(bench.entries())):
        name = f"{number:06d}"
        (directory / "wav" / name).symlink_to(Path(str(entry.recording.air)).absolute())
        entries.append(replace(entry, id=name, recording=Recording(name, Path("wav", name))))
    write_data_dir(directory, entries)
    grammar = picked(Task, for_directory(defaults(), bench.set_dir)).grammar
    (directory / "config.yaml").write_text(f"grammar: {grammar}\n")
    return directory


def _tape(bench: Bench, minutes: int) -> Path:
    """One speaker's utterances end to end, over and over."""
    directory, entries = bench.new_set(f"tape{minutes}"), bench.entries()
    own = [entry for entry in entries if entry.speaker == entries[0].speaker]
    rate = steps.corpus_rate(bench.corpus, defaults())
    pieces = itertools.cycle([opened.signal(entry, rate).read().air for entry, opened in opened_entries(own, "auto")])
    with soundfile.SoundFile(directory / "tape.wav", "w", rate, 1) as file:
        while file.frames < minutes * 60 * rate:
            file.write(0.05 * (piece := next(pieces)) / piece.std())
    write_data_dir(directory, [Entry("tape", Recording("tape", Path("tape.wav")), own[0].speaker)])
    return directory


MEASURES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    measure.__name__: measure
    for measure in (against_pocketsphinx, vocabulary_size, em, workers, long_recording, many_utterances, planning, demo)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("test_set")
    parser.add_argument("scratch", type=Path, help="a directory to make, and to remove at the end")
    parser.add_argument("--only", nargs="+", choices=MEASURES, default=list(MEASURES))
    args = parser.parse_args()
    if os.path.lexists(args.scratch):
        parser.error(f"{args.scratch} exists already")
    bench = Bench(args.corpus.resolve(), args.test_set, args.scratch.resolve())
    bench.scratch.mkdir(parents=True)
    print("| work | measured | ratio |\n|---|---|---|")
    try:
        with threadpool_limits(1), quietly():
            for row in (row for name in args.only for row in MEASURES[name](bench)):
                print("|", " | ".join(row), "|", flush=True)
    finally:
        shutil.rmtree(bench.scratch)


if __name__ == "__main__":
    main()
