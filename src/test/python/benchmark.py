"""The peers' side of EngineBenchmark: benchmark.py TASK FOLDER. Each prints JSON. Linux only.

A peer draws one picture for each line of its input, `lcm` or `euler`, with its own default threads.
`write` and `diffusers` need the diffusers peer, `sdcpp` its own, the rest `speed`.
"""

import json
import re
import sys
import time
from pathlib import Path

STARTED = time.monotonic()
PROMPT, NEGATIVE = "a city at night", "blur"
RUNS = {"lcm": (4, 1.0), "euler": (20, 7.0)}
SCHEDULERS = {"lcm": "LCMScheduler", "euler": "EulerDiscreteScheduler"}
# Importing OpenVINO would report to its maker. Without this module it takes a stub.
sys.modules["openvino_telemetry"] = None


def write(folder):
    import diffusers
    import diffusers_reference
    import random_checkpoint
    import safetensors.torch
    import torch

    models = folder / "models"
    if not (models / "sd15.safetensors").exists():
        diffusers_reference.write_clip_vocabulary(models / "tokenizer")
        random_checkpoint.write(random_checkpoint.FULL, models / "sd15.safetensors")
    safetensors.torch.save_file(diffusers.AutoencoderTiny().state_dict(), models / "taesd.safetensors")
    pipeline = load_diffusers(folder)
    lora = {}
    for name, module in pipeline.unet.named_modules():
        if ".attentions." in name and isinstance(module, torch.nn.Linear):
            key = "lora_unet_" + name.replace(".", "_")
            lora[key + ".lora_down.weight"] = torch.randn(32, module.in_features).half() / 100
            lora[key + ".lora_up.weight"] = torch.randn(module.out_features, 32).half() / 100
    safetensors.torch.save_file(lora, models / "style.safetensors")
    pipeline.save_pretrained(folder / "diffusers")
    # The exporter's older transformers reads the vocabulary in its first form.
    for file in (folder / "diffusers/tokenizer").iterdir():
        file.unlink()
    diffusers_reference.write_clip_vocabulary(folder / "diffusers/tokenizer")
    (folder / "diffusers/tokenizer/tokenizer_config.json").write_text('{"model_max_length": 77}')


def export(folder):
    from optimum.exporters.onnx import main_export

    main_export(str(folder / "diffusers"), folder / "onnx", task="text-to-image", do_validation=False)


def load_diffusers(folder):
    import diffusers_reference
    import random_checkpoint

    models = folder / "models"
    return diffusers_reference.load_single_file(
        random_checkpoint.FULL, models / "sd15.safetensors", models / "tokenizer"
    )


def scheduler_class(name):
    import diffusers

    return getattr(diffusers, SCHEDULERS[name])


def drawing_with(pipeline):
    config = pipeline.scheduler.config

    def draw(sampler, steps, guidance):
        pipeline.scheduler = scheduler_class(sampler).from_config(config)
        pipeline(PROMPT, 512, 512, steps, guidance_scale=guidance, negative_prompt=NEGATIVE)

    return "f32", draw


def with_optimum(folder):
    import onnxruntime
    from optimum.onnxruntime import ORTStableDiffusionPipeline

    onnxruntime.disable_telemetry_events()
    return drawing_with(ORTStableDiffusionPipeline.from_pretrained(folder / "onnx"))


def with_openvino(folder, settings):
    """Optimum's export at fixed shapes, which is OpenVINO's fastest form."""
    import openvino
    import torch
    import transformers

    def compiled(name, shapes):
        model = core.read_model(folder / "onnx" / name / "model.onnx")
        model.reshape(shapes)
        return core.compile_model(model, "CPU", settings)

    core = openvino.Core()
    tokenizer = transformers.CLIPTokenizer.from_pretrained(folder / "onnx/tokenizer")
    text = compiled("text_encoder", {"input_ids": [1, 77]})
    unet = compiled("unet", {"sample": [1, 4, 64, 64], "encoder_hidden_states": [1, 77, 768]})
    decoder = compiled("vae_decoder", {"latent_sample": [1, 4, 64, 64]})

    def draw(sampler, steps, guidance):
        scheduler = scheduler_class(sampler).from_pretrained(folder / "onnx/scheduler")
        scheduler.set_timesteps(steps)
        prompts = [PROMPT, NEGATIVE] if guidance > 1 else [PROMPT]
        states = [text(tokenizer(each, padding="max_length", return_tensors="np").input_ids)[0] for each in prompts]
        latent = torch.randn(1, 4, 64, 64) * scheduler.init_noise_sigma
        for step in scheduler.timesteps:
            inputs = {"sample": scheduler.scale_model_input(latent, step).numpy(), "timestep": step.float().numpy()}
            noise = [torch.from_numpy(unet(inputs | {"encoder_hidden_states": each})[0]) for each in states]
            latent = scheduler.step(noise[-1] + guidance * (noise[0] - noise[-1]), step, latent).prev_sample
        decoder((latent / 0.18215).numpy())

    return unet.get_property("INFERENCE_PRECISION_HINT").get_type_name(), draw


def with_sdcpp(folder):
    from stable_diffusion_cpp import StableDiffusion

    model = StableDiffusion(str(folder / "models/sd15.safetensors"), wtype="f32", vae_decode_only=True, verbose=False)

    def draw(sampler, steps, guidance):
        model.generate_image(PROMPT, NEGATIVE, cfg_scale=guidance, sample_method=sampler, sample_steps=steps)

    return "f32 with convolutions in f16", draw


def serve(load):
    """The first picture's time includes the start."""
    precision, draw = load()
    for index, line in enumerate(sys.stdin):
        name = line.strip()
        start = time.monotonic() if index else STARTED
        draw(name, *RUNS[name])
        seconds = time.monotonic() - start
        peak = int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text()).group(1)) * 1024 / 1e9
        print(json.dumps({"precision": precision, "seconds": seconds, "peak": peak}), flush=True)


def machine():
    """The best of several products of large matrices, in GFLOP/s."""
    import numpy
    import torch

    rates = []
    for matrix in (torch.randn(4096, 4096), numpy.random.rand(4096, 4096).astype("f")):
        for _ in range(3):
            start = time.monotonic()
            matrix @ matrix
            rates.append(2 * 4096**3 / (time.monotonic() - start) / 1e9)
    return {"sgemm": max(rates)}


def main(task, folder):
    loaders = {
        "diffusers": lambda: drawing_with(load_diffusers(folder)),
        "optimum": lambda: with_optimum(folder),
        "openvino": lambda: with_openvino(folder, {"INFERENCE_PRECISION_HINT": "f32"}),
        "openvino-default": lambda: with_openvino(folder, {}),
        "sdcpp": lambda: with_sdcpp(folder),
    }
    if task in loaders:
        return serve(loaders[task])
    return machine() if task == "machine" else {"write": write, "export": export}[task](folder)


if __name__ == "__main__":
    print(json.dumps(main(sys.argv[1], Path(sys.argv[2]).absolute())))
