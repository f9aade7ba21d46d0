"""`adaptive`'s critic in PyTorch, and its training."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dinword.adaptive.critic import INPUTS, STRETCH_REACH_FRAMES, USUAL_COST, USUAL_LOG_FRAMES, Critic, inputs_of
from dinword.adaptive.mismatch import STEP, Constants, Prediction, cells_of, charges, liftered_basis
from local.train.hearings import Hearing

CELL_WIDTH, FRAME_WIDTH = 32, 16
BATCH, WARM_UP_STEPS, DECAY, LONGEST_GRADIENT = 16, 30, 0.01, 20
RATE, VERDICT_RATE = 0.01, 0.03  # AdamW's
CLOSE_NATS, EASY_CHANCE = 6, 0.3  # a hearing that is won by more is drawn less often
VERDICT_WEIGHT = 0.2
REPORT_STEPS = 500


class Network(nn.Module):
    """It starts as the uncorrected cost."""

    def __init__(self, k: Constants) -> None:
        super().__init__()
        self._k = k
        self.first, self.second = nn.Linear(INPUTS, CELL_WIDTH), nn.Linear(CELL_WIDTH, CELL_WIDTH)
        self.corrections, self.frame = nn.Linear(CELL_WIDTH, 2), nn.Linear(CELL_WIDTH + 2, FRAME_WIDTH)
        self.cost, self.warps = nn.Linear(FRAME_WIDTH + 2, 1), nn.Linear(3, 1)
        self.verdict = nn.Linear(2 * FRAME_WIDTH + 4, 1)
        with torch.no_grad():
            for parameter in (*self.corrections.parameters(), *self.cost.parameters(), self.warps.bias):
                parameter.zero_()
            self.cost.weight[0, -2:] = USUAL_COST * STEP * k.nats_per_cost
            self.warps.weight[0] = k.nats_per_cost * torch.tensor([k.stay_charge, k.skip_charge, k.end_charge])

    def forward(self, prediction: Prediction) -> tuple[Tensor, Tensor]:
        """As `critic.appraise`."""
        k, cells = self._k, cells_of(prediction, self._k)
        arrays = inputs_of(prediction, cells), cells.error, charges(cells, k), prediction.warps
        inputs, error, charged, warps = (torch.as_tensor(each, dtype=torch.float32) for each in arrays)
        hidden = _by_column(self.second, _by_column(self.first, inputs.flatten(1)).relu()).relu()
        offsets, gates = _by_column(self.corrections, hidden).unflatten(1, error.shape)
        terms = (error - offsets) * (1 + (gates / 2).tanh()) @ torch.tensor(liftered_basis(error.shape[-1], k)).float()
        padded = _with_ends(terms, 1)
        distance = (terms.square() + k.slope_share * (padded[:, 2:] - padded[:, :-2]).square()).sum(dim=-1)
        costs = torch.stack([4 * (distance / k.spread).log1p(), charged], dim=-1) / USUAL_COST
        means = hidden.unflatten(1, error.shape).mean(dim=-1).permute(1, 2, 0)
        frames = self.frame(torch.cat([means, costs], dim=-1)).relu()

        spoken = torch.tensor(prediction.speech.any(axis=-1))[..., None]
        within, count = frames * spoken, spoken.sum(dim=1).clamp(min=1)
        stretches = _with_ends(within, STRETCH_REACH_FRAMES).unfold(1, 2 * STRETCH_REACH_FRAMES + 1, 1).mean(dim=-1)
        word = [within.sum(dim=1) / count, stretches.amax(dim=1), warps / count, count.log() - USUAL_LOG_FRAMES]
        total = self.cost(torch.cat([frames, costs], dim=-1)).sum(dim=1) + self.warps(warps)
        return -total[:, 0], self.verdict(torch.cat(word, dim=1))[:, 0]

    def critic(self) -> Critic:
        layers = (getattr(self, name) for name in Critic._fields)
        return Critic(*(torch.column_stack([each.weight, each.bias]).detach().numpy() for each in layers))


def trained(hearings: Sequence[Hearing], k: Constants, steps: int, seed: int) -> Network:
    """The right word is to beat its rivals; and its verdict is to be for it, and theirs against them."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    network, rng, losses = Network(k), np.random.default_rng(seed), []
    groups = [{"params": layer.parameters(), "name": name} for name, layer in network.named_children()]
    optimiser = torch.optim.AdamW(groups, weight_decay=DECAY, fused=True)
    chances = np.where([each.lead(k) < CLOSE_NATS for each in hearings], 1, EASY_CHANCE)
    for step, batch in enumerate(rng.choice(len(hearings), (steps, BATCH), p=chances / chances.sum()), 1):
        for group in optimiser.param_groups:
            rate = VERDICT_RATE if group["name"] == "verdict" else RATE
            group["lr"] = rate * min(step / WARM_UP_STEPS, 1 - (step - 1) / steps)
        optimiser.zero_grad()
        for prediction, right in (hearings[number] for number in batch):
            scores, verdicts = network(prediction)
            rivals = verdicts[torch.arange(len(verdicts)) != right].logsumexp(dim=0)
            choice = -scores.log_softmax(dim=0)[right]
            verdict = functional.softplus(-verdicts[right]) + functional.softplus(rivals)
            (choice + VERDICT_WEIGHT * verdict).backward()
            losses.append((choice.item(), verdict.item()))
        nn.utils.clip_grad_norm_(network.parameters(), LONGEST_GRADIENT)
        optimiser.step()
        if step % REPORT_STEPS == 0 or step == steps:
            means = np.mean(losses[-REPORT_STEPS * BATCH :], axis=0)
            print("step {} of {}: choice {:.3f}, verdict {:.3f}".format(step, steps, *means), flush=True)
    return network


def _by_column(layer: nn.Linear, x: Tensor) -> Tensor:
    return torch.addmm(layer.bias[:, None], layer.weight, x)


def _with_ends(values: Tensor, reach: int) -> Tensor:
    """(candidate, frame, feature), with the end frames repeated."""
    return torch.cat([values[:, :1]] * reach + [values] + [values[:, -1:]] * reach, dim=1)
