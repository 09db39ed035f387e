"""Trains `sketch`, Easel's built-in latent diffusion model, and saves it in the diffusers layout."""

import argparse
import copy
import json
import time
from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np
import torch
from captions import END, START, caption, vocabulary
from diffusers import AutoencoderKL, EulerDiscreteScheduler, StableDiffusionPipeline, UNet2DConditionModel
from optimiser import Optimiser
from scenes import CELL, COLOURS, LIGHTS, PLACES, SHAPES, draw_place, draw_shape
from torch import Tensor, nn
from torch.nn import functional
from transformers import CLIPTextConfig, CLIPTextModel, CLIPTokenizer

# 1:1, 16:9, 9:16, 4:3, 3:4 and 21:9 at the area of 256x256. The first two are asked for most.
SIZES = [(256, 256), (344, 192), (256, 256), (344, 192), (192, 344), (296, 224), (224, 296), (392, 168)]
TEXT_WIDTH = 64


@dataclass(frozen=True)
class Example:
    subject: str
    quality: str
    values: Tensor


def draw_example(size: tuple[int, int], random: Random) -> Example:
    if random.random() < 0.2:
        subject, quality = random.choice(SHAPES), random.choice(list(COLOURS))
        image = draw_shape(subject, quality, size, random)
    else:
        subject, quality = random.choice([*PLACES, "city"]), random.choice(list(LIGHTS))
        image = draw_place(subject, quality, size, random)
    return Example(subject, quality, torch.from_numpy(np.array(image)).permute(2, 0, 1) / 127.5 - 1)


def report(stage: str, step: int, loss: Tensor) -> None:
    if step % 100 == 0:
        print(f"{time.strftime('%X')} {stage} step {step} loss {loss.item():.4f}", flush=True)


def strip_of(picture: Tensor, random: Random) -> Tensor:
    """A full-height strip costs little, yet gives the group norms much the same statistics as a whole picture."""
    left = random.randrange(0, picture.shape[2] - 40, CELL)
    return picture[:, :, left : left + 40]


def train_vae(steps: int, random: Random) -> AutoencoderKL:
    vae = AutoencoderKL(
        down_block_types=("DownEncoderBlock2D",) * 4,
        up_block_types=("UpDecoderBlock2D",) * 4,
        block_out_channels=(16, 16, 32, 64),
        norm_num_groups=4,
        sample_size=256,
        scaling_factor=1.5,
        mid_block_add_attention=False,
    ).to(memory_format=torch.channels_last)
    optimiser = Optimiser(vae, 3e-3, steps)
    for step in range(steps):
        if step % 8 == 7:
            size = random.choice(SIZES)
            pictures = torch.stack([draw_example(size, random).values for _ in range(2)])
        else:
            pictures = torch.stack([strip_of(draw_example((256, 192), random).values, random) for _ in range(6)])
        posterior = vae.encode(pictures.contiguous(memory_format=torch.channels_last)).latent_dist
        mean = posterior.mean
        # The noise makes the decoder forgive the errors of a small denoiser.
        decoded = vae.decode(mean + 0.04 * torch.randn_like(mean)).sample
        # Three channels stay close to a thumbnail, which keeps the latents smooth and easy to learn.
        loss = (
            functional.l1_loss(decoded, pictures)
            + 2 * functional.mse_loss(decoded, pictures)
            + 0.5 * functional.mse_loss(mean[:, :3], functional.avg_pool2d(pictures, CELL))
            + 0.004 * mean[:, 3].square().mean()
            + 0.001 * (posterior.logvar + 8).square().mean()
        )
        optimiser.step(loss, step)
        report("vae", step, loss)
    return vae.eval()


@torch.no_grad()
def encode_examples(vae: AutoencoderKL, count: int, random: Random) -> list[list[Example]]:
    """One list of latents for each entry of SIZES."""
    buckets: list[list[Example]] = []
    for size in SIZES:
        buckets.append([])
        for _ in range(count // len(SIZES)):
            drawn = draw_example(size, random)
            mean = vae.encode(drawn.values[None]).latent_dist.mean[0]
            buckets[-1].append(Example(drawn.subject, drawn.quality, mean * vae.config.scaling_factor))
    return buckets


def write_tokenizer(folder: Path) -> CLIPTokenizer:
    tokens, merges = vocabulary()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "vocab.json").write_text(json.dumps(tokens, ensure_ascii=False), "utf-8")
    (folder / "merges.txt").write_text("#version: 0.2\n" + "".join(f"{a} {b}\n" for a, b in merges), "utf-8")
    settings = {"tokenizer_class": "CLIPTokenizer", "model_max_length": 77, "bos_token": START, "pad_token": END}
    (folder / "tokenizer_config.json").write_text(json.dumps(settings), "utf-8")
    return CLIPTokenizer.from_pretrained(folder)


def new_denoiser(tokenizer: CLIPTokenizer) -> nn.ModuleDict:
    text = CLIPTextConfig(
        vocab_size=len(tokenizer),
        hidden_size=TEXT_WIDTH,
        intermediate_size=2 * TEXT_WIDTH,
        num_hidden_layers=2,
        num_attention_heads=4,
        bos_token_id=tokenizer.bos_token_id,
        eos_token_id=tokenizer.eos_token_id,
        pad_token_id=tokenizer.eos_token_id,
    )
    unet = UNet2DConditionModel(
        sample_size=32,
        block_out_channels=(32, 64, 96),
        down_block_types=("DownBlock2D", "DownBlock2D", "CrossAttnDownBlock2D"),
        up_block_types=("CrossAttnUpBlock2D", "UpBlock2D", "UpBlock2D"),
        layers_per_block=1,
        norm_num_groups=8,
        attention_head_dim=4,
        cross_attention_dim=TEXT_WIDTH,
    ).to(memory_format=torch.channels_last)
    return nn.ModuleDict({"text": CLIPTextModel(text), "unet": unet})


def train_denoiser(
    buckets: list[list[Example]], tokenizer: CLIPTokenizer, alphas: Tensor, steps: int, random: Random
) -> nn.ModuleDict:
    model = new_denoiser(tokenizer)
    average = copy.deepcopy(model)
    optimiser = Optimiser(model, 2e-3, steps)
    for step in range(steps):
        batch = random.choices(random.choice(buckets), k=12)
        texts = [caption(example.subject, example.quality, random) for example in batch]
        ids = tokenizer(texts, padding="max_length", truncation=True, return_tensors="pt").input_ids
        clean = torch.stack([example.values for example in batch])
        noise = torch.randn_like(clean)
        timesteps = ((torch.arange(len(batch)) + torch.rand(len(batch))) * 999.9 / len(batch)).long()
        signal = alphas[timesteps].view(-1, 1, 1, 1)
        noisy = signal.sqrt() * clean + (1 - signal).sqrt() * noise
        predicted = model["unet"](noisy, timesteps, model["text"](ids).last_hidden_state).sample
        loss = functional.mse_loss(predicted, signal.sqrt() * noise - (1 - signal).sqrt() * clean)
        optimiser.step(loss, step)
        with torch.no_grad():
            for kept, current in zip(average.parameters(), model.parameters(), strict=True):
                kept.lerp_(current, 0.01)
        report("unet", step, loss)
    return average


def save(model: nn.Module, folder: Path) -> None:
    saved = copy.deepcopy(model).half()
    for parameter in saved.parameters():
        parameter.data = parameter.data.contiguous()
    saved.save_pretrained(folder)  # type: ignore[operator]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--vae-steps", type=int, default=2200)
    parser.add_argument("--unet-steps", type=int, default=4500)
    parser.add_argument("--examples", type=int, default=4800)
    arguments = parser.parse_args()
    torch.set_flush_denormal(True)
    torch.manual_seed(arguments.seed)
    random = Random(arguments.seed)

    # Velocity prediction and a noisier last step than Stable Diffusion's. Otherwise the picture's mean colour
    # leaks through the noise in training, and a small model reads it there instead of in the words.
    scheduler = EulerDiscreteScheduler(
        beta_start=0.00085,
        beta_end=0.022,
        beta_schedule="scaled_linear",
        prediction_type="v_prediction",
        timestep_spacing="trailing",
        steps_offset=1,
    )
    scheduler.save_pretrained(arguments.folder / "scheduler")
    tokenizer = write_tokenizer(arguments.folder / "tokenizer")
    vae = train_vae(arguments.vae_steps, random)
    save(vae, arguments.folder / "vae")
    buckets = encode_examples(vae, arguments.examples, random)
    model = train_denoiser(buckets, tokenizer, scheduler.alphas_cumprod, arguments.unet_steps, random)
    save(model["text"], arguments.folder / "text_encoder")
    save(model["unet"], arguments.folder / "unet")
    pipeline = StableDiffusionPipeline(vae, model["text"], tokenizer, model["unet"], scheduler, None, None, None, False)
    pipeline.save_config(arguments.folder)


if __name__ == "__main__":
    main()
