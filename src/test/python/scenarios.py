"""Records what diffusers draws with each family, layout, LoRA, editing mode and ControlNet.

scenarios.py golden FOLDER    the values that are kept in src/test/resources/golden/scenarios
scenarios.py layouts FOLDER   files in other number types and in shards, with their values
scenarios.py sdxl FOLDER      a full-size SDXL single file, with its values
"""

import gzip
import itertools
import json
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import cv2
import diffusers
import numpy as np
import pipelines
import random_checkpoint
import random_library
import safetensors.torch
import torch
from diffusers.models.autoencoders.vae import DiagonalGaussianDistribution
from diffusers_reference import SCHEDULERS, noise, sampled, write_clip_vocabulary
from PIL import Image

GOLDEN = Path(__file__).parents[1] / "resources/golden"
SOURCE = Image.open(GOLDEN / "sketch/2.png").convert("RGB")
USUAL = {"model": "small", "prompt": "a city at night", "negative": "desert", "size": [64, 64], "steps": 4}
USUAL |= {"guidance": 3, "sampler": "Euler"}
CONTROL = "control/diffusion_pytorch_model.safetensors"
MASK = [16, 8, 48, 40]
LONG = "a " * 60 + ", tall " + "dark " * 20 + "sea"


def with_lora(model, *loras):
    return {"model": model, "loras": [{"file": f"{name}.safetensors", "unet": u, "te": t} for name, u, t in loras]}


CASES = {
    "SD1.5 single file": {"model": "sd15.safetensors"},
    "SD1.5 ControlNet, LDM names": {"model": "sd15.safetensors", "control": ["control-ldm.safetensors", 1, 1]},
    "SD1.5 inpainting model": {"model": "sd15-inpainting.safetensors", "strength": 0.75, "mask": MASK},
    "SD2 single file, v-prediction": {"model": "sd2-v.safetensors"},
    "SDXL single file": {"model": "sdxl.safetensors", "size": [72, 56]},
    "SDXL v-prediction, zero terminal SNR": {"model": "sdxl-v.safetensors"},
    "SD-Turbo folder": {"model": "sd-turbo", "steps": 2, "guidance": 1},
    "LCM with guidance as an input": {"model": "lcm", "sampler": "LCM", "guidance": 8},
    "SDXS": {"model": "sdxs", "steps": 1, "guidance": 1},
    "SD1.5 folder": {},
    "separate VAE": {"vae": "vae.safetensors", "strength": 0.5},
    "TAESD": {"vae": "taesd/diffusion_pytorch_model.safetensors", "strength": 0.5},
    # Without a negative prompt, for which diffusers would not skip.
    "clip skip": {"clip_skip": 2, "guidance": 1},
    "weights": {
        "prompt": r"a (city:1.3) [at] ((night)) \(sea\)",
        "windows": [[["a", 1], ["city", 1.3], ["at", 1 / 1.1], ["night", 1.21], ["(sea)", 1]]],
    },
    "BREAK and a long prompt": {
        "prompt": f"city BREAK {LONG}",
        "negative": "desert BREAK sand BREAK dunes",
        "windows": [[["city", 1]], [["a " * 60 + ",", 1]], [[LONG.split(",")[1], 1]]],
    },
    "image to image": {"strength": 0.75, "sampler": "Euler a"},
    "inpainting": {"strength": 0.75, "mask": MASK},
    "high-res, latent": {"hires": [96, 80, "Latent", 0.5]},
    "high-res, latent bicubic": {"hires": [96, 80, "Latent (bicubic)", 0.5]},
    "high-res, latent nearest": {"hires": [128, 128, "Latent (nearest)", 0.5]},
    "high-res, Lanczos": {"hires": [96, 80, "Lanczos", 0.5]},
    "high-res, nearest": {"hires": [128, 128, "Nearest", 0.5]},
    "ControlNet": {"control": [CONTROL, 0.7, 1]},
    "ControlNet that ends early": {"control": [CONTROL, 0.7, 0.25]},
    "ControlNet in an edit": {"control": [CONTROL, 0.7, 1], "strength": 0.75},
    "LoRA, kohya": with_lora("small", ("kohya", 0.3, 0.3)),
    "LoRA, LoCon": with_lora("small", ("locon", 0.3, 0.3)),
    "LoRA, PEFT": with_lora("small", ("peft", 0.3, 0.3)),
    "LoRA, PEFT with alpha": with_lora("small", ("peft-alpha", 0.3, 0.3)),
    "LoRA, attention processors": with_lora("small", ("processors", 0.3, 0.3)),
    "two LoRAs, each with two strengths": with_lora("small", ("kohya", 0.2, 0.5), ("peft", -0.3, 0.1)),
    "SDXL folder": {"model": "small-xl"},
    "SDXL without a negative prompt": {"model": "small-xl", "negative": ""},
    "SDXL image to image": {"model": "small-xl", "strength": 0.75},
    "SDXL inpainting model": {"model": "small-xl-inpainting", "strength": 0.75, "mask": MASK},
    "SDXL ControlNet": {"model": "small-xl", "control": [CONTROL.replace("/", "-xl/"), 0.7, 1]},
    "SDXL LoRA, kohya with LDM blocks": with_lora("small-xl", ("xl-kohya-ldm", 0.3, 0.3)),
    "SDXL LoRA, kohya": with_lora("small-xl", ("xl-kohya", 0.3, 0.3)),
    "SDXL LoRA, PEFT": with_lora("small-xl", ("xl-peft", 0.3, 0.3)),
}

# Easel starts an edit from the posterior's mean, so that a seed repeats it.
DiagonalGaussianDistribution.sample = lambda self, generator=None: self.mode()


def embed(pipeline, windows):
    """A1111's weighting: scale each token's state, then restore the window's mean."""
    tokenizer, parts = pipeline.tokenizer, []
    for window in windows:
        tokens = [(token, weight) for text, weight in window for token in tokenizer(text).input_ids[1:-1]]
        tokens = [(tokenizer.bos_token_id, 1), *tokens, *[(tokenizer.eos_token_id, 1)] * (76 - len(tokens))]
        ids, weights = (torch.tensor([column]) for column in zip(*tokens, strict=True))
        states = pipeline.text_encoder(ids)[0]
        weighted = states * weights[..., None]
        parts.append(weighted * states.mean() / weighted.mean())
    return torch.cat(parts, 1)


def prepare(library, case):
    pipeline = library.loaders[case["model"]]()
    if "vae" in case:
        pipeline.vae = library.loaders[case["vae"]]()
    if "clip_skip" in case:
        # diffusers looks for the final norm where transformers kept it before version 5.
        pipeline.text_encoder.text_model = SimpleNamespace(final_layer_norm=pipeline.text_encoder.final_layer_norm)
    strengths = {}
    for lora in case.get("loras", []):
        name = Path(lora["file"]).stem
        pipeline.load_lora_weights(library.folder, weight_name=lora["file"], adapter_name=name)
        parts = [part for part, names in pipeline.get_list_adapters().items() if name in names]
        strengths[name] = {part: lora["unet" if part == "unet" else "te"] for part in parts}
    if strengths:
        pipeline.set_adapters(list(strengths), list(strengths.values()))
    pipeline.scheduler = getattr(diffusers, SCHEDULERS[case["sampler"]]).from_config(pipeline.scheduler.config)
    return pipeline


def run(pipeline, task, case, networks=None, **arguments):
    kind = getattr(diffusers, type(pipeline).__name__.replace("Pipeline", f"{task}Pipeline"))
    quiet = {"add_watermarker": False} if "XL" in kind.__name__ else {"requires_safety_checker": False}
    pipeline = kind(**pipeline.components, **networks or {}, **quiet)
    pipeline.set_progress_bar_config(disable=True)
    if "windows" in case:
        arguments["prompt_embeds"] = embed(pipeline, case["windows"])
        arguments["negative_prompt_embeds"] = embed(pipeline, [[(text, 1)] for text in case["negative"].split("BREAK")])
    else:
        arguments |= {"prompt": case["prompt"], "negative_prompt": case["negative"] or None}
    if "clip_skip" in case:
        arguments["clip_skip"] = case["clip_skip"] - 1
    generator = torch.Generator().manual_seed(1)
    return pipeline(
        **arguments, num_inference_steps=case["steps"], guidance_scale=case["guidance"], generator=generator
    ).images


def enlarge(pipeline, case, first):
    width, height, upscaler, strength = case["hires"]
    if upscaler.startswith("Latent"):
        mode = upscaler[8:-1] or "bilinear"
        image = torch.nn.functional.interpolate(
            first(output_type="latent"), (height // 8, width // 8), mode=mode, antialias=mode == "bicubic"
        )
    else:
        planes = [Image.fromarray(plane.numpy()) for plane in first(output_type="pt")[0]]
        resized = [np.array(plane.resize((width, height), Image.Resampling[upscaler.upper()])) for plane in planes]
        image = torch.from_numpy(np.stack(resized))[None].clamp(0, 1)
    return run(pipeline, "Img2Img", case, image=image, strength=strength)


def draw(library, pipeline, case):
    size = dict(zip(("width", "height"), case["size"], strict=True))
    if "hires" in case:
        return enlarge(pipeline, case, partial(run, pipeline, "", case, **size))
    task, networks, arguments = "", {}, size
    if "strength" in case:
        task, arguments = "Img2Img", {"image": SOURCE, "strength": case["strength"]}
    if "mask" in case:
        mask = Image.new("L", SOURCE.size)
        mask.paste(255, case["mask"])
        task, arguments = "Inpaint", arguments | size | {"mask_image": mask}
    if "control" in case:
        file, strength, end = case["control"]
        networks = {"controlnet": library.loaders[file]()}
        arguments |= {"control_image" if task else "image": SOURCE}
        arguments |= {"controlnet_conditioning_scale": float(strength), "control_guidance_end": float(end)}
        task = "ControlNet" + task
    return run(pipeline, task, case, networks, **arguments)


def networks(pipeline, case, most):
    """The text encoders on the prompt, and the UNet on that and on noise."""
    skip = case["clip_skip"] - 1 if "clip_skip" in case else None
    text, *rest = pipeline.encode_prompt(
        case["prompt"], device="cpu", num_images_per_prompt=1, do_classifier_free_guidance=False, clip_skip=skip
    )
    text = embed(pipeline, case["windows"]) if "windows" in case else text
    config, more = pipeline.unet.config, {}
    if len(rest) > 1:
        more["added_cond_kwargs"] = {"text_embeds": rest[1], "time_ids": torch.tensor([[72.0, 104, 0, 0, 72, 104]])}
    if config.time_cond_proj_dim:
        more["timestep_cond"] = noise(2, 1, config.time_cond_proj_dim)
    predicted = pipeline.unet(noise(1, 1, config.in_channels, 9, 13), 759, text, **more).sample
    return {"text_encoder": sampled(text, most), "unet": sampled(predicted, most)}


@torch.no_grad()
def record(library, cases, folder, most):
    records, pictures = {}, {}
    for name, settings in cases.items():
        case = USUAL | settings
        pipeline = prepare(library, case)
        pictures[name] = np.array(draw(library, pipeline, case)[0])
        stride = max(1, pictures[name].size // (3 * most)) | 1
        stride += 2 * (stride % 3 == 0)
        case["picture"] = {"stride": stride, "values": pictures[name].flatten()[::stride].tolist()}
        records[name] = {key: value for key, value in case.items() if key != "windows"} | networks(pipeline, case, most)
        del pipeline
    folder.mkdir(parents=True, exist_ok=True)
    lines = [f"{json.dumps(name)}:{json.dumps(case, separators=(',', ':'))}" for name, case in records.items()]
    (folder / "cases.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return pictures


def golden(folder):
    with tempfile.TemporaryDirectory() as scratch:
        library = random_library.write(Path(scratch))
        pictures = record(library, CASES, folder, 60)
        (folder / "files.json.gz").write_bytes(gzip.compress(json.dumps(library.all_recipes()).encode(), mtime=0))
    for (first, one), (second, other) in itertools.combinations(pictures.items(), 2):
        if one.shape == other.shape:
            psnr = 10 * np.log10(255**2 / np.mean((one.astype(float) - other) ** 2))
            assert psnr < 37, f"{first} could pass for {second}: {psnr:.0f} dB"
    for name in ("sketch/1", "tiny/0"):
        edges = cv2.Canny(np.array(Image.open(GOLDEN / f"{name}.png").convert("RGB")), 100, 200)
        Image.fromarray(edges).convert("1").save(folder / f"canny-{Path(name).parent}.png")


def layouts(folder):
    library = random_library.Library(folder)
    library.single_file("fp16", random_checkpoint.TINY)
    tensors = safetensors.torch.load_file(folder / "fp16.safetensors")
    for kind in ("float32", "bfloat16", "float8_e4m3fn", "float8_e5m2"):
        path = folder / f"{kind}.safetensors"
        safetensors.torch.save_file({name: each.to(getattr(torch, kind)) for name, each in tensors.items()}, path)
        load = pipelines.load_single_file
        library.loaders[path.name] = partial(load, random_checkpoint.TINY, path, random_library.TOKENIZER)

    def as_turbo(name):
        return name.replace("cond_stage_model.", "conditioner.embedders.0.")

    # SD-Turbo's own file keeps its text encoder under this prefix.
    shapes = {as_turbo(name): shape for name, shape in random_checkpoint.all_shapes(random_checkpoint.TINY_2).items()}
    library.single_file("sd-turbo", random_checkpoint.TINY_2, shapes, {"modelspec.prediction_type": "epsilon"})
    library.model_folder("saved", random_library.SMALL_XL)
    library.loaders["saved"]().save_pretrained(folder / "shards", max_shard_size="1MB")
    library.loaders["shards"] = library.loaders["saved"]
    shutil.copytree(random_library.TOKENIZER, folder / "tokenizer")
    record(library, {name: {"model": name} for name in library.loaders}, folder, 10**6)


def sdxl(folder):
    library = random_library.Library(folder)
    write_clip_vocabulary(folder / "tokenizer")
    path = folder / "sdxl.safetensors"
    random_checkpoint.write(random_checkpoint.FULL_XL, path)
    load = pipelines.load_single_file
    library.loaders[path.name] = partial(load, random_checkpoint.FULL_XL, path, folder / "tokenizer")
    record(library, {"full-size SDXL": {"model": path.name, "size": [160, 128], "steps": 2}}, folder, 10**6)


if __name__ == "__main__":
    {"golden": golden, "layouts": layouts, "sdxl": sdxl}[sys.argv[1]](Path(sys.argv[2]))
