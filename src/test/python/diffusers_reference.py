"""Records what diffusers computes, for the parity tests.

diffusers_reference.py golden FOLDER   the small values that are kept in src/test/resources/golden
diffusers_reference.py full FOLDER     a full-size checkpoint, with CLIP's real vocabulary
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import diffusers
import random_checkpoint
import torch
from pipelines import SKETCH, load_single_file
from transformers import CLIPTokenizer

SCHEDULERS = {"Euler": "EulerDiscreteScheduler", "Euler a": "EulerAncestralDiscreteScheduler", "LCM": "LCMScheduler"}
TEXTS = [
    "a city at night, tall skyscrapers",
    "",
    "  It's   the\tQUEEN'S 1990s café — we'll see!!! (fog:1.3) <b>&</b>\n#42",
    "straße ÉCOLE naïve e\u0301 İstanbul ΟΔΟΣ Москва 東京タワー ٣ ½ 🦊👩‍🚀",
    "supercalifragilisticexpialidocious aaaaaaaaaaaaaaa ........ snake_case 3.14",
]


def write_clip_vocabulary(folder):
    from open_clip.tokenizer import SimpleTokenizer

    clip = SimpleTokenizer()
    renamed = {"<start_of_text>": "<|startoftext|>", "<end_of_text>": "<|endoftext|>"}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "vocab.json").write_text(json.dumps({renamed.get(k, k): v for k, v in clip.encoder.items()}))
    (folder / "merges.txt").write_text("#version: 0.2\n" + "".join(f"{a} {b}\n" for a, b in clip.bpe_ranks), "utf-8")
    shutil.copy(SKETCH / "tokenizer/tokenizer_config.json", folder)
    assert CLIPTokenizer.from_pretrained(folder)(TEXTS[0]).input_ids[1:-1] == clip.encode(TEXTS[0])


def noise(seed, *shape):
    return torch.randn(shape, generator=torch.Generator().manual_seed(seed))


def sampled(tensor, most):
    stride = max(1, tensor.numel() // most) | 1
    return {"stride": stride, "values": [float(f"{value:.7g}") for value in tensor.flatten()[::stride].tolist()]}


@torch.no_grad()
def record(pipeline, folder, latent, pictures, most):
    ids = pipeline.tokenizer(TEXTS[0], padding="max_length", max_length=77, return_tensors="pt").input_ids
    text = pipeline.text_encoder(ids)[0]
    reference = {
        "tokens": [{"text": each, "ids": pipeline.tokenizer(each).input_ids[1:-1]} for each in TEXTS],
        "parameters": {
            name: sum(weight.numel() for weight in getattr(pipeline, name).parameters())
            for name in ("text_encoder", "unet", "vae")
        },
        "latent": latent,
        "text_encoder": sampled(text, most),
        "unet": sampled(pipeline.unet(noise(1, 1, 4, *latent), 759.5, noise(2, *text.shape)).sample, most),
        "decoder": sampled(pipeline.vae.decode(noise(3, 1, 4, *latent)).sample, most),
        "encoder": sampled(pipeline.vae.encode(noise(4, 1, 3, 40, 56)).latent_dist.parameters, most),
        "pictures": [],
    }
    folder.mkdir(parents=True, exist_ok=True)
    config = pipeline.scheduler.config
    pipeline.set_progress_bar_config(disable=True)
    for seed, (sampler, steps, guidance, width, height) in enumerate(pictures):
        pipeline.scheduler = getattr(diffusers, SCHEDULERS[sampler]).from_config(config)
        case = {"prompt": TEXTS[0], "negative_prompt": "desert", "width": width, "height": height}
        case |= {"num_inference_steps": steps, "guidance_scale": guidance}
        pipeline(**case, generator=torch.Generator().manual_seed(seed)).images[0].save(folder / f"{seed}.png")
        reference["pictures"].append({**case, "sampler": sampler, "seed": seed})
    (folder / "reference.json").write_text(json.dumps(reference) + "\n")


def golden(folder):
    cases = [("Euler", 4, 7, 72, 56), ("Euler a", 5, 3, 56, 88), ("LCM", 4, 1, 64, 64)]
    with tempfile.TemporaryDirectory() as scratch:
        checkpoint = Path(scratch) / "tiny.safetensors"
        random_checkpoint.write(random_checkpoint.TINY, checkpoint)
        pipeline = load_single_file(random_checkpoint.TINY, checkpoint, SKETCH / "tokenizer")
        record(pipeline, folder / "tiny", (9, 13), cases, 400)
    shapes = random_checkpoint.all_shapes(random_checkpoint.TINY)
    lines = [" ".join(map(str, [name, *shape])) + "\n" for name, shape in shapes.items()]
    (folder / "tiny/tensors.txt").write_text("".join(lines))
    sketch = diffusers.StableDiffusionPipeline.from_pretrained(SKETCH, dtype=torch.float32)
    record(sketch, folder / "sketch", (9, 13), cases, 400)


def full(folder):
    write_clip_vocabulary(folder / "tokenizer")
    random_checkpoint.write(random_checkpoint.FULL, folder / "sd15.safetensors")
    pipeline = load_single_file(random_checkpoint.FULL, folder / "sd15.safetensors", folder / "tokenizer")
    cases = [("Euler", 3, 7, 200, 136), ("Euler a", 3, 7, 136, 136), ("LCM", 4, 1, 512, 512)]
    record(pipeline, folder, (33, 25), cases, 10**7)


if __name__ == "__main__":
    {"golden": golden, "full": full}[sys.argv[1]](Path(sys.argv[2]))
