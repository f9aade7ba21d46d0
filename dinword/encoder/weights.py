"""The file of what dinword adds to the pretrained encoder: adapters, biases, a projection, and what they came from."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dinword.core.arrays import Floats
from dinword.encoder.projection import Projection
from dinword.encoder.streaming import Encoder, mean_position
from dinword.encoder.tuning import Adapter, layers_of, rounded_to_float16, tuned
from dinword.encoder.whisper import Linear, Whisper
from dinword.store.fitted import fitted_path
from dinword.store.replacing import replacing

FITTED_PATH = fitted_path(Path(__file__).with_name("projection.npz"))  # by local.train.fit_projection


@cache
def fitted_encoder(pretrained: Whisper, path: Path = FITTED_PATH) -> Encoder:
    with np.load(path) as file:
        arrays = {name: values.astype(np.float32) for name, values in file.items() if name != "material"}
    adapters = [Adapter(*(arrays[f"{part}{n}"] for part in Adapter._fields)) for n in range(len(layers_of(pretrained)))]
    vectors, detectors = (Linear(arrays[name][:-1], arrays[name][-1]) for name in ("vectors", "detectors"))
    whisper = rounded_to_float16(replace(tuned(pretrained, adapters), positions=mean_position(pretrained)[None]))
    return Encoder(whisper, Projection(vectors, detectors, arrays["cohort"]), arrays["distances"], fingerprint_of(path))


@cache
def fingerprint_of(path: Path = FITTED_PATH) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def write_fitted_encoder(
    path: Path, adapters: Sequence[Adapter], distances: Floats, projection: Projection, material: str
) -> None:
    """In half precision, with the fingerprint of the `material`. A projection's bias is its last row."""
    arrays = {f"{part}{n}": values for n, adapter in enumerate(adapters) for part, values in adapter._asdict().items()}
    for name, layer in (("vectors", projection.vectors), ("detectors", projection.detectors)):
        arrays[name] = np.vstack([layer.weight, layer.bias])
    arrays |= {"distances": distances, "cohort": projection.cohort}
    halves: dict[str, Any] = {name: values.astype(np.float16) for name, values in arrays.items()}
    with replacing(path.with_name(f"{path.name.removesuffix('.npz')}.npz")) as partial, partial.open("wb") as file:
        np.savez(file, material=material, **halves)
