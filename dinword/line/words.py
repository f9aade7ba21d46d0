"""A worker's words: which they have recorded, which they may add, and what is wrong with them."""

from collections import defaultdict
from dataclasses import replace

from dinword.api.recogniser import Recogniser
from dinword.core.errors import caught_warnings
from dinword.enrolment.checks import check_enrolment
from dinword.inspection.dialogue import COMMANDS
from dinword.line.folder import StationFolder
from dinword.line.names import name_key
from dinword.sheets.item import MINUS, POINT

OPTIONAL = tuple(dict.fromkeys([*COMMANDS, "next", POINT, MINUS]))
ADVICE = {  # in place of that for someone with a terminal
    "similar words": "Record one of them again, saying some other word for it.",
    "unlike take": "Record that word's takes again.",
}


def optional_words_of(recogniser: Recogniser, worker: str) -> list[str]:
    """Those that they recorded themselves. A colleague's may be any sound, and would act when it was not meant."""
    own = {name_key(take.word) for take in recogniser.enrolment.takes if take.speaker in (worker, "")}
    return [word for word in OPTIONAL if word in own]


def recorded_by(folder: StationFolder, worker: str) -> dict[str, list[str]]:
    """The voices in which each word and each string has a take that can be used."""
    voices, faults = defaultdict(list), folder.models.of(worker).enroller.faults
    for file in folder.takes.files(worker):
        if file not in faults:
            voices[" ".join(file.words)].append(file.path.stem)
    return dict(voices)


def warnings_for(folder: StationFolder, worker: str) -> list[str]:
    """Of their own takes alone. A loud take is meant to be unlike the quiet one, unless it is like another word."""
    model = folder.models.of(worker)
    recogniser, enroller = model.stored(), model.enroller
    with caught_warnings() as warnings:
        if recogniser:
            own = tuple(take for take in recogniser.enrolment.takes if take.speaker == worker)
            check_enrolment(replace(recogniser.enrolment, takes=own))
    unusable = [
        f"The {file.path.stem} take of '{' '.join(file.words)}' cannot be used ({fault.rpartition(': ')[2]}). "
        "Record it again."
        for file, fault in enroller.faults.items()
    ]
    doubts = [
        f"{text[0].upper()}{text[1:].partition('; ')[0]}. {ADVICE[kind]}"
        for kind, text in warnings
        if kind == "similar words" or "more like" in text
    ]
    return list(dict.fromkeys(unusable + doubts))
