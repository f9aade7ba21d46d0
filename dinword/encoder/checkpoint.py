"""Getting Whisper-tiny's weights: from a folder, from the hub's cache, or from the hub."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, log
from dinword.encoder.whisper import Block, LayerNorm, Linear, Whisper

REPOSITORY, FILE = "openai/whisper-tiny", "model.safetensors"
BLOCKS, POSITIONS = 3, 300
# Of the tensors that are used, to which the projection was fitted.
DIGEST = "0fe8b3aa88d1631d5df05c2d0ac03e78837ec31b6bf7ae877650a047bbeb9f04"
PATIENCE_S = 4  # for the hub's first answer


class EncoderUnavailable(DinwordError):
    """It is not in the cache, and could not be downloaded."""


def find_checkpoint(folder: str | None) -> Path:
    """The file of weights in `folder`; or with none, in the hub's cache, to which it is downloaded if need be."""
    if folder:
        path = Path(folder).expanduser()
        if not (path / FILE).is_file() and not path.is_file():
            raise DinwordError(f"{folder}: the encoder's folder must hold {FILE}, from huggingface.co/{REPOSITORY}")
        return path if path.is_file() else path / FILE
    from huggingface_hub import try_to_load_from_cache  # late: only enrolling needs it

    cached = try_to_load_from_cache(REPOSITORY, FILE)
    return Path(cached) if isinstance(cached, str) else _download()


@cache
def read_checkpoint(path: Path) -> Whisper:
    """The part that is used, provided that it is the right one."""
    from safetensors import SafetensorError, safe_open

    digest = hashlib.sha256()

    def tensor(name: str) -> Floats:
        values = file.get_tensor(f"model.encoder.{name}").astype(np.float32)
        digest.update(values.astype("<f4").tobytes())
        return values

    advice = f"Delete it, or replace it with {FILE} from huggingface.co/{REPOSITORY}"
    try:
        with safe_open(path, "np") as file:
            whisper = _assembled(tensor)
    except (SafetensorError, OSError, ValueError, TypeError) as error:
        raise DinwordError(f"{path}: damaged, or not the encoder's weights ({error}). {advice}") from None
    if digest.hexdigest() != DIGEST:
        raise DinwordError(f"{path}: these are not the weights that dinword was fitted to. {advice}")
    return whisper


def _download() -> Path:
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url

    try:
        size = get_hf_file_metadata(hf_hub_url(REPOSITORY, FILE), timeout=PATIENCE_S).size or 0
        log.info("downloading the speech encoder of 'hybrid', once: %s, %.0f MB, MIT licence", REPOSITORY, size / 1e6)
        return Path(hf_hub_download(REPOSITORY, FILE))
    except Exception as error:  # each version of the client raises those of another HTTP library
        cause = (str(error).strip() or type(error).__name__).splitlines()[0][:200]
        raise EncoderUnavailable(
            f"the speech encoder {REPOSITORY} could not be downloaded ({cause}). Try again, or put its {FILE} in a "
            "folder and name that with --encoder, or with the setting 'recognisers.hybrid.bank.encoder'"
        ) from None


def _assembled(tensor: Callable[[str], Floats]) -> Whisper:
    def linear(name: str) -> Linear:
        weight = tensor(f"{name}.weight").T  # a convolution's is now (tap, in, out)
        bias = np.zeros(weight.shape[-1], np.float32) if name.endswith("k_proj") else tensor(f"{name}.bias")
        return Linear(np.ascontiguousarray(weight.reshape(-1, weight.shape[-1])), bias)

    def norm(name: str) -> LayerNorm:
        return LayerNorm(tensor(f"{name}.weight"), tensor(f"{name}.bias"))

    def block(name: str) -> Block:
        parts = [linear(f"{name}.self_attn.{part}_proj") for part in "qkv"]
        return Block(
            norm(f"{name}.self_attn_layer_norm"),
            Linear(np.hstack([part.weight for part in parts]), np.hstack([part.bias for part in parts])),
            linear(f"{name}.self_attn.out_proj"),
            norm(f"{name}.final_layer_norm"),
            linear(f"{name}.fc1"),
            linear(f"{name}.fc2"),
        )

    convolutions, positions = (linear("conv1"), linear("conv2")), tensor("embed_positions.weight")[:POSITIONS].copy()
    return Whisper(convolutions, positions, tuple(block(f"layers.{number}") for number in range(BLOCKS)))
