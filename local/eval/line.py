"""A whole line at one station: how soon answers are recorded, whether any goes astray, and what the station uses.

python -m local.eval.line SITE data/CORPUS [--devices N] [--minutes M]

It starts `dinword station --host 127.0.0.1`, and paired devices that send it real speech in real time, over TLS.
The corpus has `train` and `clean`, with the ten digits and four more words. SITE is as for `local.eval.checklists`.
Each device's worker has enrolled one take of each word from either set, and has yet to teach. They say the other takes,
in a room, with a machine 10 dB below the voice. Links are cut and stalled, and now and then a new worker takes over a
device, and is enrolled while the others go on.
"""

import argparse
import asyncio
import signal
import ssl
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache, partial
from itertools import count, cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from websockets.asyncio.client import connect
from websockets.typing import Origin

from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.core.speech import Sound
from dinword.line.folder import StationFolder
from dinword.line.record.log import Entry
from dinword.line.record.record import read_record
from dinword.line.takes import LOUD, QUIET, Takes
from dinword.sheets.item import DIGITS
from dinword.station import capture
from dinword.station.access.register import Register
from local import recipes
from local.benchmarks import scenes
from local.eval.inspector import voices_of
from local.eval.line_device import RATE, SHEET, Delay, Inspector, Ledger, Phone, Span, Word, make_trouble
from local.simulate import mixing

WORDS = ("pass", "fail", "rework", "next")
ANSWERS = ["pass fail", "##.#", "pass fail rework", "pass fail", "#.##"] * 2
VOICE, MACHINE_DB, NOISE_S = 1 / 30, -10, 60
JOINING_S = 1.0  # between two devices, at the start
WITHIN_S = 0.7
LOOKS = 12  # at the station's memory
LOAD_S = 10.0  # over which the load of other programs is taken


class Speaker(NamedTuple):
    enrolled: dict[str, dict[str, Path]]  # by word and voice
    spoken: dict[str, list[Path]]


class Station(NamedTuple):
    process: psutil.Process
    address: str
    trust: ssl.SSLContext
    cookies: list[str]


def speakers_of(corpus: Path) -> list[Speaker]:
    """Their first other words stand for WORDS."""
    speakers = []
    for voice in voices_of(corpus, working_take=True).values():
        words = [word for word in sorted(voice.enrolled) if len(voice.enrolled[word]) > 1 and (word,) in voice.spoken]
        named = {word: word for word in words if word in DIGITS}
        named |= dict(zip(WORDS, (word for word in words if word not in DIGITS), strict=False))
        if len(named) == len(DIGITS) + len(WORDS):
            own = {
                name: {QUIET: voice.enrolled[word][0], LOUD: voice.enrolled[word][-1]} for name, word in named.items()
            }
            speakers.append(Speaker(own, {name: voice.spoken[word,] for name, word in named.items()}))
    if not speakers:
        raise DinwordError(f"{corpus}: no speaker has the ten digits and {len(WORDS)} more words, in three takes")
    return speakers


@cache
def in_hall(take: Path, room: Path) -> Word:
    dry = scenes.cut_to_sound(scenes.at_unit_power(scenes.read(take, RATE), RATE), RATE)
    wet = mixing.in_room(np.pad(dry, (0, RATE // 2)), scenes.read(room, RATE), RATE, scenes.HEADSET_DB)
    return Word((VOICE * wet).astype(np.float32), len(dry) / RATE)


@cache
def noise_of(machine: Path) -> Floats:
    noise = np.resize(scenes.read(machine, RATE), NOISE_S * RATE)
    return noise * np.float32(VOICE * 10 ** (MACHINE_DB / 20) / noise.std())


def write_takes(root: Path, worker: str, speaker: Speaker) -> None:
    for word, voices in speaker.enrolled.items():
        for voice, path in voices.items():
            Takes(root).save(worker, word, voice, Sound(scenes.read(path, capture.RATE), capture.RATE))


def enrol_first_shift(root: Path, devices: int, speakers: Sequence[Speaker]) -> None:
    with closing(StationFolder(root)) as folder:
        for number, speaker in zip(range(devices), cycle(speakers)):
            write_takes(root, worker := f"worker {number}.0", speaker)
            folder.models.of(worker).current()


@contextmanager
def station_in(root: Path, devices: int) -> Iterator[Station]:
    (root / "checklists").mkdir()
    rows = "".join(f"item {number}: {answers}\n" for number, answers in enumerate(ANSWERS, 1))
    (root / "checklists" / f"{SHEET}.txt").write_text(rows, encoding="utf-8")
    register = Register(root)
    secrets = [register.add_device(f"phone {number}")[1] for number in range(devices)]
    options = ["--host", "127.0.0.1", "--port", "0", "--devices", str(devices)]
    command = [sys.executable, "-m", "dinword", "station", str(root), *options]
    # Apart from the devices, as a service is: Linux shares the processor among sessions before their processes.
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as child:
        try:
            if not child.stdout or not (address := child.stdout.readline().decode().strip().rstrip("/")):
                raise DinwordError("the station did not start")
            trust = ssl.create_default_context(cafile=max(root.glob("*/authority*.pem")))
            cookies = [f"__Host-dinword-{register.station}={secret}" for secret in secrets]
            yield Station(psutil.Process(child.pid), address, trust, cookies)
        finally:
            child.send_signal(signal.SIGINT)


async def work(station: Station, root: Path, number: int, ledger: Ledger, options: argparse.Namespace) -> None:
    """One device, from start to end. The devices take turns to change their worker."""
    rng, began = np.random.default_rng([options.seed, number]), time.monotonic()
    speaker = options.speakers[number % len(options.speakers)]
    machines, rooms = (sorted((options.site / kind).iterdir()) for kind in ("machines", "rooms"))
    room = rooms[number % len(options.speakers) % len(rooms)]
    words = {word: cycle([in_hall(take, room) for take in takes]) for word, takes in speaker.spoken.items()}
    opener = partial(
        connect,
        f"{station.address.replace('https', 'wss')}/socket",
        ssl=station.trust,
        origin=Origin(station.address),
        additional_headers={"Cookie": station.cookies[number]},
        compression=None,
        ping_interval=None,
        proxy=None,
    )
    noise, end = noise_of(machines[(number + number // len(machines)) % len(machines)]), began + 60 * options.minutes
    await asyncio.sleep(JOINING_S * (number + 1))
    phone = Phone(opener, noise, ledger)
    inspector = Inspector(phone, words, ledger, rng)
    async with asyncio.TaskGroup() as group:
        trouble = [make_trouble(phone, options.fault_every, rng.spawn(1)[0])] if options.fault_every else []
        tasks = [group.create_task(each) for each in (phone.capture(), phone.keep_linked(), *trouble)]
        for shift in count():
            if time.monotonic() >= end:
                break
            worker, started = f"worker {number}.{shift}", time.monotonic()
            if shift:
                await asyncio.to_thread(write_takes, root, worker, speaker)
            await inspector.begin(worker)
            ledger.enrolments += [(started, time.monotonic())] if shift else []
            while time.monotonic() < min(end, began + (shift * options.devices + number + 1) * options.relief_every):
                await inspector.inspect_part(end)
        while time.monotonic() < phone.troubled_until + 1 or not phone.is_listening:
            await asyncio.sleep(1)
        for task in tasks:
            task.cancel()
    phone.switch_off()


async def run_line(station: Station, root: Path, options: argparse.Namespace) -> tuple[list[Ledger], list[Span]]:
    ledgers, crowded = [Ledger() for _ in range(options.devices)], list[Span]()
    watching = [
        asyncio.create_task(watch(station.process, ledgers, 60 * options.minutes / LOOKS)),
        asyncio.create_task(note_crowding(station.process, crowded)),
    ]
    await asyncio.gather(*(work(station, root, number, ledger, options) for number, ledger in enumerate(ledgers)))
    for task in watching:
        task.cancel()
    return ledgers, crowded


def used_s(station: psutil.Process) -> Floats:
    """The processor's time so far: of the station, of the devices, and of all else."""
    whole = psutil.cpu_times()
    own = [sum(each.cpu_times()[:2]) for each in (station, psutil.Process())]
    return np.array([*own, whole.user + whole.system + getattr(whole, "nice", 0) - sum(own)])


async def note_crowding(station: psutil.Process, spans: list[Span]) -> None:
    """When other programs left less than one core to the station and the devices."""
    while True:
        before, since = used_s(station), time.monotonic()
        await asyncio.sleep(LOAD_S)
        if (used_s(station) - before)[-1] / (time.monotonic() - since) > (psutil.cpu_count() or 1) - 1:
            spans.append((since, time.monotonic()))


async def watch(station: psutil.Process, ledgers: Sequence[Ledger], every_s: float) -> None:
    print(
        "| minute | station's memory, MB | cores: station | devices | all else | 95 % within, s |\n" + "|---" * 6 + "|"
    )

    for look in count(1):
        before, since, known = used_s(station), time.monotonic(), [len(ledger.delays) for ledger in ledgers]
        await asyncio.sleep(every_s)
        cores = " | ".join(f"{each:.2f}" for each in (used_s(station) - before) / (time.monotonic() - since))
        new = (each for ledger, old in zip(ledgers, known, strict=True) for each in ledger.delays[old:])
        delays = [each.delay_s for each in new] or [np.nan]
        memory_mb = station.memory_info().rss / 1e6
        print(
            f"| {look * every_s / 60:.3g} | {memory_mb:.0f} | {cores} | {np.quantile(delays, 0.95):.2f} |", flush=True
        )


def tally(root: Path, ledgers: Sequence[Ledger]) -> Counter[str]:
    """The record, against what each inspector meant and what each device was told."""
    meant = {place: value for ledger in ledgers for place, value in ledger.meant.items()}
    shown = {place: value for ledger in ledgers for place, value in ledger.shown.items()}
    had, counts = Counter(run for ledger in ledgers for run in ledger.workers), Counter[str]()
    workers, stored = (
        {run: name for ledger in ledgers for run, name in ledger.workers.items()},
        dict[tuple[int, int], Entry](),
    )
    with read_record(root) as record:
        for summary, _, state in record.walk():
            counts["parts"] += 1
            counts["parts that two devices had"] += summary.attempt > 1 or had[summary.id] > 1
            counts["answers written over"] += sum(entry.kind == "correction" for entry in state.history)
            stored |= {(summary.id, item): entry for item, entry in enumerate(state.given) if entry}
    counts["answers"] = len(stored)
    counts["lost"] = sum(place not in stored or stored[place].value != value for place, value in shown.items())
    astray = {place for place, entry in stored.items() if place not in meant or entry.worker != workers[place[0]]}
    counts["given to another item, part or worker"] = len(astray)
    counts["misheard"] = sum(stored[place].value != meant[place] for place in stored.keys() - astray)
    return counts


def report(root: Path, ledgers: Sequence[Ledger], crowded: Sequence[Span]) -> None:
    delays = [each for ledger in ledgers for each in ledger.delays]
    enrolments = [each for ledger in ledgers for each in ledger.enrolments]
    rows = {
        "all": delays,
        "while another worker is enrolled": [each for each in delays if _is_in(enrolments, each)],
        "while other programs left a core": [each for each in delays if not _is_in(crowded, each)],
        "while they left less": [each for each in delays if _is_in(crowded, each)],
    }
    print(
        f"\n| spoken answers | count | median, s | 95 %, s | longest, s | within {WITHIN_S} s, % |\n" + "|---" * 6 + "|"
    )
    for name, some in rows.items():
        if len(each := np.array([delay.delay_s for delay in some])):
            quantiles = " | ".join(f"{value:.2f}" for value in np.quantile(each, [0.5, 0.95, 1]))
            print(f"| {name} | {len(each)} | {quantiles} | {100 * np.mean(each <= WITHIN_S):.1f} |")
    faults = sum(ledger.faults for ledger in ledgers)
    for name, number in {**tally(root, ledgers), "faults": faults, "enrolments": len(enrolments)}.items():
        print(f"{name}: {number}")
    for name in ("repeats", "taps"):
        causes = sum((getattr(ledger, name) for ledger in ledgers), Counter[str]())
        print(f"{name}: {causes.total()}" + "".join(f"; {cause} {number}" for cause, number in causes.most_common()))
    if enrolments:
        print(f"an enrolment took at most {max(end - start for start, end in enrolments):.1f} s")
    print(f"the simulation was at most {max(ledger.late_s for ledger in ledgers):.2f} s late")


def _is_in(spans: Sequence[Span], delay: Delay) -> bool:
    return any(start < delay.at <= end for start, end in spans)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("site", type=Path)
    parser.add_argument("corpus", type=Path)
    for name, kind, default, text in (
        ("devices", int, 16, "how many"),
        ("minutes", float, 60, "by the clock"),
        ("fault-every", float, 120, "seconds between two faults of a link, on average; 0 for none"),
        ("relief-every", float, 300, "seconds between two changes of worker on the line"),
        ("seed", int, 0, "of the answers, pauses and faults"),
    ):
        parser.add_argument(f"--{name}", type=kind, default=default, help=f"{text} (default: %(default)s)")
    options = parser.parse_args(arguments)
    options.speakers = speakers_of(options.corpus)
    with tempfile.TemporaryDirectory(prefix="dinword-line-") as scratch:
        enrol_first_shift(root := Path(scratch), options.devices, options.speakers)
        with station_in(root, options.devices) as station:
            ledgers, crowded = asyncio.run(run_line(station, root, options))
        report(root, ledgers, crowded)


if __name__ == "__main__":
    recipes.run(main)
