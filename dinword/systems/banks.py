"""A trained system in HDF5: `bank.h5` of stage 3, and the same inside a model file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

from dinword.arrays import Floats
from dinword.enrolment.takes import Enrolment
from dinword.store.files import member, reading, writing
from dinword.store.records import read_record, write_record
from dinword.systems.base import System


@dataclass(frozen=True)
class Inventory:
    """What any system's model was trained on."""

    rate: int
    vocabulary: tuple[str, ...]
    speakers: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Bank:
    inventory: Inventory
    model: Any  # of the system's `model_type`


def train_bank(system: System[Any, Any], enrolment: Enrolment, noises: Sequence[Floats]) -> Bank:
    speakers = tuple(sorted({take.speaker for take in enrolment.takes} - {""}))
    return Bank(Inventory(enrolment.rate, enrolment.vocabulary, speakers), system.train(enrolment, noises))


def write_bank(group: h5py.Group, bank: Bank) -> None:
    write_record(group, bank.inventory)
    write_record(group.create_group("model"), bank.model)


def read_bank(group: h5py.Group, system: System[Any, Any]) -> Bank:
    return Bank(read_record(group, Inventory), read_record(member(group, "model"), system.model_type))


def save_bank(path: Path, bank: Bank) -> None:
    with writing(path, "bank") as file:
        write_bank(file, bank)


def load_bank(path: Path, system: System[Any, Any]) -> Bank:
    with reading(path, "bank") as file:
        return read_bank(file, system)
