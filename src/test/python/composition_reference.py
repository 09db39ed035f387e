"""Records pictures with stacked ControlNets, tiling, embeddings, prompt editing and regions.

composition_reference.py FOLDER

diffusers draws the first three kinds by itself. It has no prompt editing and no regions, so for those each step's
prompts are spelled out here by A1111's rules, and a plain loop runs diffusers' networks on them.
"""

import gzip
import json
import sys
import tempfile
from pathlib import Path

import diffusers
import numpy as np
import random_library
import torch
from PIL import Image
from random_library import SMALL, SMALL_XL, control_config
from safetensors.torch import load_file

GOLDEN = Path(__file__).parents[1] / "resources/golden"
HINTS = [Image.open(GOLDEN / f"sketch/{number}.png").convert("RGB").resize((64, 64)) for number in (2, 1)]
STEPS, GUIDANCE, NEGATIVE = 4, 3, "desert"
UNION = {"num_control_type": 8, "num_trans_channel": 32, "num_proj_channel": 32}


def write_additions(library):
    library.recipes = {}
    library.network("controlnet/lines", diffusers.ControlNetModel, **control_config(SMALL))
    library.network("controlnet/relief", diffusers.ControlNetModel, **control_config(SMALL))
    # A weight follows from its name, so the second gets other names, and with them other weights.
    path = "controlnet/relief/diffusion_pytorch_model.safetensors"
    library.tensors(path, {f"control_model.{name}": shape for name, shape in library.recipes[path]["shapes"].items()})
    library.network("controlnet/promax", diffusers.ControlNetUnionModel, **control_config(SMALL_XL), **UNION)
    library.tensors("embeddings/mist-v2.safetensors", {"emb_params": (3, 32)})
    library.tensors("embeddings/xl/gloom.safetensors", {"clip_l": (2, 32), "clip_g": (2, 48)})


def control_net(library, name, kind=diffusers.ControlNetModel):
    folder = library.folder / "controlnet" / name
    network = kind.from_config(kind.load_config(folder)).eval()
    stored = load_file(folder / "diffusion_pytorch_model.safetensors")
    network.load_state_dict({key.removeprefix("control_model."): value for key, value in stored.items()})
    return network


def draw(pipeline, prompt="a city", negative=NEGATIVE, size=(64, 64), **more):
    pipeline.set_progress_bar_config(disable=True)
    settings = {"width": size[0], "height": size[1], "num_inference_steps": STEPS, "guidance_scale": GUIDANCE}
    generator = torch.Generator().manual_seed(1)
    return pipeline(prompt=prompt, negative_prompt=negative, generator=generator, **settings, **more).images[0]


def stacks(library):
    def ranges(count):
        return {
            "controlnet_conditioning_scale": [0.7, 0.5][:count],
            "control_guidance_start": [0.0, 0.25][:count],
            "control_guidance_end": [0.5, 1.0][:count],
        }

    networks = [control_net(library, name) for name in ("lines", "relief")]
    parts = library.loaders["small"]().components
    stack = diffusers.StableDiffusionControlNetPipeline(**parts, controlnet=networks, requires_safety_checker=False)
    yield "stack", "mdl=small ctl=lines:0.7:0.5 ctl=relief:0.5:0.25-1 a city", draw(stack, image=HINTS, **ranges(2))

    union = control_net(library, "promax", diffusers.ControlNetUnionModel)
    parts = library.loaders["small-xl"]().components
    both = diffusers.StableDiffusionXLControlNetUnionPipeline(**parts, controlnet=[union, union], add_watermarker=False)
    picture = draw(both, control_image=HINTS[::-1], control_mode=[1, 6], **ranges(2))
    yield "union", "mdl=small-xl ctl=depth:0.7:0.5@2 ctl=promax/tile:0.5:0.25-1@1 a city", picture


def tiling(library):
    pipeline = library.loaders["small"]()
    for layer in [*pipeline.unet.modules(), *pipeline.vae.modules()]:
        if isinstance(layer, torch.nn.Conv2d):
            layer.padding_mode = "circular"
    yield "tiling", "mdl=small +t sz=72x48 a city", draw(pipeline, size=(72, 48))


def embeddings(library):
    pipeline = library.loaders["small"]()
    vectors = load_file(library.folder / "embeddings/mist-v2.safetensors")["emb_params"]
    pipeline.load_textual_inversion({"<mist>": vectors.float()})
    yield "embedding", "mdl=small a Mist-v2, city", draw(pipeline, "a <mist>, city")

    pipeline = library.loaders["small-xl"]()
    stored = load_file(library.folder / "embeddings/xl/gloom.safetensors")
    for key, suffix in (("clip_l", ""), ("clip_g", "_2")):
        encoder, tokenizer = getattr(pipeline, "text_encoder" + suffix), getattr(pipeline, "tokenizer" + suffix)
        pipeline.load_textual_inversion(stored[key].float(), "<gloom>", text_encoder=encoder, tokenizer=tokenizer)
        # With the published end token, transformers would pool at the highest token, which is now a new one.
        for part in encoder.modules():
            if hasattr(part, "eos_token_id"):
                part.eos_token_id = tokenizer.eos_token_id
    picture = draw(pipeline, "a city <gloom>", f"<gloom>, {NEGATIVE}")
    yield "embedding-xl", "mdl=small-xl a city embedding:xl/gloom --no gloom,", picture


def compose(pipeline, by_step, negatives=(NEGATIVE,) * STEPS):
    """Each step has prompts with weights, and a weight may be a map over the latent."""
    scheduler = pipeline.scheduler
    scheduler.set_timesteps(STEPS)
    latent = torch.randn(1, 4, 8, 8, generator=torch.Generator().manual_seed(1)) * scheduler.init_noise_sigma
    for timestep, prompts, negative in zip(scheduler.timesteps, by_step, negatives, strict=True):
        scaled = scheduler.scale_model_input(latent, timestep)
        noises = {
            text: pipeline.unet(scaled, timestep, pipeline.encode_prompt(text, "cpu", 1, False)[0]).sample
            for text in [negative, *prompts]
        }
        pull = sum(weight * (noises[text] - noises[negative]) for text, weight in prompts.items())
        latent = scheduler.step(noises[negative] + GUIDANCE * pull, timestep, latent).prev_sample
    return pipeline.image_processor.postprocess(
        pipeline.vae.decode(latent / pipeline.vae.config.scaling_factor).sample
    )[0]


def editing(library):
    pipeline = library.loaders["small"]()
    texts = ["a city by day", "a forest at night", "a forest by day sea", "a forest at night sea"]
    picture = compose(
        pipeline, [{text: 1} for text in texts], [f"{text} {NEGATIVE}" for text in ("sea", "sea", "sea", "")]
    )
    yield "editing", "mdl=small a [city:forest:0.3] [by day|at night] [sea:2] --no [sea::0.75]", picture
    steps = [{"a city": 1, text: 0.6, "night": -0.3} for text in ("sea", "sea", "forest", "forest")]
    yield "and", "mdl=small a city AND [sea:forest:0.5] :0.6 AND night:-0.3", compose(pipeline, steps)

    top, left = torch.zeros(8, 8), torch.zeros(8, 8)
    top[:4], left[:, :2] = 1, 1
    covered = (top + left).clamp(min=1)
    weights = {"sea, at night": top / covered, "a city, at night": left / covered}
    weights["at night"] = 1 - sum(weights.values())
    masks = [Image.fromarray(np.kron(mask.numpy(), np.full((8, 8), 255)).astype(np.uint8)) for mask in (top, left)]
    yield (
        "regions",
        'mdl=small region="mask:sea" region="mask:a city" at night',
        compose(pipeline, [weights] * STEPS),
        masks,
    )


def record(folder):
    folder.mkdir(parents=True, exist_ok=True)
    cases = {}
    with tempfile.TemporaryDirectory() as scratch:
        library = random_library.write(Path(scratch))
        write_additions(library)
        recipes = {
            path: each for path, each in library.all_recipes().items() if path.startswith(("controlnet/", "emb"))
        }
        for kind in (stacks, tiling, embeddings, editing):
            for name, command, picture, *masks in kind(library):
                picture.save(folder / f"{name}.png")
                attached = [f"hint-{n}" for n in (1, 2)] if kind is stacks else [f"mask-{n}" for n in (1, 2) if masks]
                for each, file in zip(masks[0] if masks else HINTS, attached, strict=False):
                    each.save(folder / f"{file}.png")
                command += f" {NEGATIVE}" if "--no" in command else f" --no {NEGATIVE}"
                cases[name] = {
                    "command": f"img sd=1 sz=64 stp={STEPS} cs={GUIDANCE} smp=e sch=a {command}",
                    "attached": attached,
                }
    (folder / "files.json.gz").write_bytes(gzip.compress(json.dumps(recipes).encode(), mtime=0))
    (folder / "cases.json").write_text(json.dumps(cases, indent=1) + "\n")


with torch.no_grad():
    record(Path(sys.argv[1]))
