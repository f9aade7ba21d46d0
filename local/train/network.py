"""The streaming encoder in PyTorch, with what is trained in it: adapters, a bias for each distance, and the heads."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dinword.core.arrays import Floats
from dinword.encoder.streaming import AHEAD_FRAMES, BEHIND_FRAMES, mean_position
from dinword.encoder.tuning import BLOCK_LAYERS, Adapter
from dinword.encoder.whisper import HEADS, STRIDE, Block, LayerNorm, Linear, Whisper

RANK = 32
DETECTORS = 3


class AdaptedLinear(nn.Module):
    """A pretrained layer that stays as it is, and a LoRA adapter."""

    def __init__(self, layer: Linear, precision: torch.dtype) -> None:
        super().__init__()
        inputs, outputs = layer.weight.shape
        self._weight, self._bias = torch.tensor(layer.weight, dtype=precision), torch.tensor(layer.bias)
        self.down = nn.Parameter(torch.randn(inputs, RANK) * inputs**-0.5)
        self.up, self.bias = nn.Parameter(torch.zeros(RANK, outputs)), nn.Parameter(torch.zeros(outputs))

    def forward(self, x: Tensor) -> Tensor:
        rows, down, up, bias = (
            t.to(self._weight.dtype) for t in (x.flatten(0, 1), self.down, self.up, self._bias + self.bias)
        )
        return (rows @ self._weight).add_(rows @ down @ up).add_(bias).unflatten(0, x.shape[:2])

    def adapter(self) -> Adapter:
        return Adapter(*map(array_of, (self.down, self.up, self.bias)))


class LocalBlock(nn.Module):
    """A block whose frames attend only to their neighbours, and know how far off each is."""

    def __init__(self, block: Block, precision: torch.dtype) -> None:
        super().__init__()
        self._block = block
        self.layers = nn.ModuleList(AdaptedLinear(getattr(block, name), precision) for name in BLOCK_LAYERS)
        self.distances = nn.Parameter(torch.zeros(HEADS, BEHIND_FRAMES + 1 + AHEAD_FRAMES))

    def forward(self, x: Tensor, local: bool = True) -> Tensor:
        query_key_value, attention_out, mlp_in, mlp_out = self.layers
        query, key, value = heads_of(query_key_value(_normalised(x, self._block.attention_norm)))
        logits = (query @ key.mT).float() * query.shape[-1] ** -0.5
        weights = (logits + self._bias(x.shape[1]) if local else logits).softmax(dim=-1)
        self.weights = weights.detach()  # (tape, head, frame, frame)
        x = x + attention_out((weights.to(value.dtype) @ value).transpose(1, 2).flatten(2))
        return x + mlp_out(functional.gelu(mlp_in(_normalised(x, self._block.mlp_norm))))

    def _bias(self, frames: int) -> Tensor:
        offsets = torch.arange(frames) - torch.arange(frames)[:, None] + BEHIND_FRAMES + 1
        padded = functional.pad(self.distances, (1, 1), value=-torch.inf)
        return padded.index_select(1, offsets.clamp(0, padded.shape[1] - 1).flatten()).unflatten(1, (frames, frames))


class Network(nn.Module):
    def __init__(self, whisper: Whisper, projection: Linear, precision: torch.dtype = torch.float32) -> None:
        super().__init__()
        self._positions, self._position = torch.tensor(whisper.positions), torch.tensor(mean_position(whisper))
        self.convolutions = nn.ModuleList(AdaptedLinear(layer, precision) for layer in whisper.convolutions)
        self._blocks = [LocalBlock(block, precision) for block in whisper.blocks]
        self.blocks = nn.ModuleList(self._blocks)
        self.vectors, self.detectors = nn.Linear(*projection.weight.shape), nn.Linear(len(projection.weight), DETECTORS)
        self.vectors.load_state_dict(
            {"weight": torch.tensor(projection.weight.T), "bias": torch.tensor(projection.bias)}
        )
        nn.init.zeros_(self.detectors.weight)

    def forward(self, log_mel: Tensor, local: bool = True) -> tuple[Tensor, Tensor]:
        """From (tape, mel frame, band) to each frame's vector, and its detectors' log odds.

        Unless it is `local`, it attends as the pretrained encoder does: to all frames, by their places on the tape.
        """
        first, second = self.convolutions
        x = functional.gelu(second(_taps(functional.gelu(first(_taps(log_mel, 1))), STRIDE)))
        x, outputs = x + (self._position if local else self._positions[: x.shape[1]]), []
        for block in self._blocks:
            outputs.append(x := block(x, local))
        states = torch.cat([functional.layer_norm(output, output.shape[-1:]) for output in outputs[-2:]], dim=-1)
        return self.vectors(states), self.detectors(states)

    @torch.no_grad()
    def imitate_positions(self, log_mel: Tensor) -> None:
        """Set each head's biases so that, on average, it attends as far off as it did when it knew positions."""

        def profiles(local: bool) -> Tensor:
            self(log_mel, local)
            weights, offsets = torch.stack([b.weights for b in self._blocks]), range(-BEHIND_FRAMES, AHEAD_FRAMES + 1)
            means = torch.stack([weights.diagonal(offset, -2, -1).mean(dim=(1, 3)) for offset in offsets], dim=-1)
            return (means / means.sum(dim=-1, keepdim=True) + 1e-4).log()  # (block, head, distance)

        wanted = profiles(local=False)
        for _ in range(4):
            for block, change in zip(self._blocks, wanted - profiles(local=True), strict=True):
                block.distances.add_(change)

    @torch.no_grad()
    def shrink(self, share: float) -> None:
        """Keep this `share` of what the adapters change."""
        for layer in self._adapted_layers():
            layer.up.mul_(share)
            layer.bias.mul_(share)

    def adapters(self) -> list[Adapter]:
        """In the order of `tuning.layers_of`."""
        return [layer.adapter() for layer in self._adapted_layers()]

    def distances(self) -> Floats:
        return np.array([array_of(block.distances) for block in self._blocks])

    def _adapted_layers(self) -> list[AdaptedLinear]:
        return [module for module in self.modules() if isinstance(module, AdaptedLinear)]


def heads_of(query_key_value: Tensor) -> Tensor:
    """From (tape, frame, 3 × width) to (3, tape, head, frame, depth)."""
    return query_key_value.unflatten(2, (3, HEADS, -1)).permute(2, 0, 3, 1, 4)


def linear_of(layer: nn.Linear) -> Linear:
    return Linear(array_of(layer.weight).T, array_of(layer.bias))


def array_of(tensor: Tensor) -> Floats:
    return tensor.detach().numpy().copy()


def _taps(x: Tensor, stride: int) -> Tensor:
    padded = functional.pad(x, (0, 0, 1, 1))
    return torch.cat([padded[:, tap : tap + x.shape[1] : stride] for tap in range(3)], dim=-1)


def _normalised(x: Tensor, norm: LayerNorm) -> Tensor:
    return functional.layer_norm(x, x.shape[-1:], torch.from_numpy(norm.weight), torch.from_numpy(norm.bias))
