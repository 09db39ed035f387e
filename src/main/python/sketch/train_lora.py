"""Trains a LoRA that makes `sketch` draw in blue ink, and saves it in kohya's layout."""

import argparse
from pathlib import Path
from random import Random

import torch
from captions import caption
from diffusers import AutoencoderKL, StableDiffusionPipeline
from safetensors.torch import save_file
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils import parametrize
from train import draw_example, report

RANK = 2
ALPHA = 1.0
# Both are among the scenes' own colours; the autoencoder knows no others.
INK, PAPER = (torch.tensor(colour).view(3, 1, 1) / 127.5 - 1 for colour in ((8, 14, 60), (150, 205, 255)))
TARGETS = ("conv1", "conv2", "conv_in", "conv_out", "to_v", "to_out.0", "v_proj")


class LowRank(nn.Module):
    def __init__(self, weight: Tensor) -> None:
        super().__init__()
        self.down = nn.Parameter(torch.randn(RANK, *weight.shape[1:]) / weight[0].numel() ** 0.5)
        self.up = nn.Parameter(torch.zeros(weight.shape[0], RANK, *[1] * (weight.ndim - 2)))

    def forward(self, weight: Tensor) -> Tensor:
        return weight + ALPHA / RANK * (self.up.flatten(1) @ self.down.flatten(1)).view(weight.shape)


def adapt(network: nn.Module, prefix: str) -> dict[str, LowRank]:
    network.requires_grad_(False)
    adapters = {}
    for path, module in list(network.named_modules()):
        if path.endswith(TARGETS):
            adapter = adapters[prefix + path.removeprefix("text_model.").replace(".", "_")] = LowRank(module.weight)
            parametrize.register_parametrization(module, "weight", adapter)
    return adapters


@torch.no_grad()
def inked_example(vae: AutoencoderKL, random: Random) -> tuple[str, Tensor]:
    drawn = draw_example((256, 192), random)
    brightness = (drawn.values.mean(0, keepdim=True) + 1) / 2
    latent = vae.encode(torch.lerp(INK, PAPER, brightness)[None]).latent_dist.mean[0] * vae.config.scaling_factor
    return caption(drawn.subject, drawn.quality, random), latent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sketch", type=Path)
    parser.add_argument("file", type=Path)
    parser.add_argument("--steps", type=int, default=600)
    arguments = parser.parse_args()
    torch.set_flush_denormal(True)
    torch.manual_seed(1)
    random = Random(1)

    model = StableDiffusionPipeline.from_pretrained(arguments.sketch, dtype=torch.float32)
    adapters = adapt(model.unet, "lora_unet_") | adapt(model.text_encoder, "lora_te_text_model_")
    examples = [inked_example(model.vae, random) for _ in range(400)]
    optimiser = torch.optim.AdamW(nn.ModuleList(adapters.values()).parameters(), weight_decay=0)
    for step in range(arguments.steps):
        texts, latents = zip(*random.choices(examples, k=4), strict=True)
        ids = model.tokenizer(list(texts), padding="max_length", truncation=True, return_tensors="pt").input_ids
        clean = torch.stack(latents)
        noise = torch.randn_like(clean)
        timesteps = torch.randint(1000, (len(clean),))
        signal = model.scheduler.alphas_cumprod[timesteps].view(-1, 1, 1, 1)
        noisy = signal.sqrt() * clean + (1 - signal).sqrt() * noise
        predicted = model.unet(noisy, timesteps, model.text_encoder(ids).last_hidden_state).sample
        loss = functional.mse_loss(predicted, signal.sqrt() * noise - (1 - signal).sqrt() * clean)
        optimiser.param_groups[0]["lr"] = 5e-3 * (1 - step / arguments.steps)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        report("lora", step, loss)

    tensors = {}
    for name, adapter in adapters.items():
        tensors[f"{name}.lora_down.weight"] = adapter.down.detach().half()
        tensors[f"{name}.lora_up.weight"] = adapter.up.detach().half()
        tensors[f"{name}.alpha"] = torch.tensor(ALPHA).half()
    save_file(tensors, arguments.file, {"ss_output_name": "blue_ink"})


if __name__ == "__main__":
    main()
