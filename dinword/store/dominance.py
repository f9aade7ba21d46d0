"""The dominance files of stage 4."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from dinword.core.arrays import Floats
from dinword.core.speech import Period
from dinword.store.files import member, reading, writing


@dataclass(frozen=True, eq=False)
class Dominance:
    """How strongly each model is present in each frame of one speech period."""

    period: Period
    values: Floats  # (frame, model) float32


def write_dominance(path: Path, periods: Iterable[tuple[str, Dominance]]) -> list[str]:
    """Write (utterance id, dominance) pairs as they come, and return the ids. `docs/formats.md` gives the layout."""
    ids, times, shapes = [], [], []
    with writing(path, "dominance") as file:
        values = file.create_dataset("values", (0,), np.float32, maxshape=(None,), chunks=(1 << 14,), fletcher32=True)
        for utterance, dominance in periods:
            ids.append(utterance)
            times.append(dominance.period)
            shapes.append(dominance.values.shape)
            offset = len(values)
            values.resize((offset + dominance.values.size,))
            values[offset:] = dominance.values.ravel()
        file["utterance"] = np.array(ids, h5py.string_dtype())
        file["period_s"] = np.array(times, np.float64).reshape(-1, 2)
        file["shape"] = shape = np.array(shapes, np.int64).reshape(-1, 2)
        file["offset"] = np.cumsum(shape.prod(axis=1)) - shape.prod(axis=1)
    return ids


def read_dominance(path: Path) -> Iterator[tuple[str, Dominance]]:
    """The pairs again, one in memory at a time."""
    with reading(path, "dominance") as file:
        values = member(file, "values")
        ids = member(file, "utterance").asstr()[()]
        times, shapes, offsets = (member(file, name)[()] for name in ("period_s", "shape", "offset"))
        for utterance, period, shape, offset in zip(ids, times, shapes, offsets, strict=True):
            yield utterance, Dominance(Period(*period.tolist()), values[offset : offset + shape.prod()].reshape(shape))
