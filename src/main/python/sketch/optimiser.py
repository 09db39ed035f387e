"""Muon for matrices and AdamW for the rest: far fewer steps than AdamW alone, which matters on a CPU."""

import torch
from torch import Tensor, nn

MOMENTUM = 0.92


def orthogonalised(update: Tensor) -> Tensor:
    """Newton-Schulz iteration, with the coefficients of Jordan et al., "Muon" (2024)."""
    tall = update.shape[0] > update.shape[1]
    x = update.T if tall else update
    x = x / (x.norm() + 1e-7)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x.T if tall else x


class Optimiser:
    def __init__(self, model: nn.Module, rate: float, steps: int) -> None:
        self._rate, self._steps = rate, steps
        self._parameters = list(model.parameters())
        self._momenta = {
            weight: torch.zeros_like(weight)
            for name, weight in model.named_parameters()
            if weight.ndim > 1 and min(weight.shape[:2]) > 8 and "embeddings" not in name
        }
        others = [weight for weight in self._parameters if weight not in self._momenta]
        self._adam = torch.optim.AdamW(others, betas=(0.9, 0.99), weight_decay=0, fused=True)

    def step(self, loss: Tensor, step: int) -> None:
        rate = self._rate * min((step + 1) / 50, 1, 1.6 * (1 - step / self._steps))
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(self._parameters, 1.0)
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        with torch.no_grad():
            for weight, momentum in self._momenta.items():
                if weight.grad is not None:
                    momentum.lerp_(weight.grad, 1 - MOMENTUM)
                    update = orthogonalised(weight.grad.lerp(momentum, MOMENTUM).flatten(1))
                    weight.sub_(update.view(weight.shape), alpha=rate * 0.2 * max(update.shape) ** 0.5)
        for parameter in self._parameters:
            parameter.grad = None
