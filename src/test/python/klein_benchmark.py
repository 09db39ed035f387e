"""The peers in KleinBenchmark: klein_benchmark.py TASK FOLDER ARGUMENT... Each prints the cost of its second step."""

import dataclasses
import gzip
import json
import os
import sys
import time
from pathlib import Path

import numpy as np
from random_checkpoint import values, write_shapes
from random_transformers import KLEIN_4B, QWEN_4B, flux_vae_shapes, klein_shapes, qwen_shapes

TRANSFORMER = "diffusion_models/flux-2-klein-4b-Q8_0.gguf"
ENCODER = "text_encoders/Qwen3-4B-Q8_0.gguf"
VAE = "vae/flux2-vae.safetensors"


def write_q8(writer, shapes, rename):
    """Random codes under one scale, which keeps a product's variance. Tensor by tensor, since a file is 4 GB."""
    import gguf

    kind = gguf.GGMLQuantizationType.Q8_0
    for name, shape in shapes.items():
        if len(shape) == 1:
            writer.add_tensor_info(rename(name), shape, np.dtype(np.float32), 4 * shape[0])
        else:
            stored = gguf.quant_shape_to_byte_shape(shape, kind)
            writer.add_tensor_info(rename(name), stored, np.dtype(np.uint8), int(np.prod(stored)), kind)
    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_ti_data_to_file()
    random = np.random.SFC64(1)
    for name, shape in shapes.items():
        if len(shape) == 1:
            writer.write_tensor_data(values(name + ".weight", shape).astype(np.float32))
            continue
        halves = int(np.prod(shape)) // 32 * 17
        blocks = random.random_raw(halves // 4 + 1).view(np.float16)[:halves].reshape(-1, 17)
        blocks[:, 0] = np.sqrt(3 / shape[1]) / 128
        writer.write_tensor_data(blocks.view(np.uint8))
    writer.close()


def write(folder, packed_tokenizer, *depth):
    """Everything at full size. Given a depth, the encoder is narrow too, since only a step is then measured."""
    import gguf
    import gguf_reference

    klein, qwen = KLEIN_4B, QWEN_4B
    if depth:
        klein = dataclasses.replace(klein, outer=int(depth[0]), inner=int(depth[1]), text=64)
        qwen = dataclasses.replace(qwen, width=64, mlp=64)
    for name in (TRANSFORMER, ENCODER):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    write_q8(gguf.GGUFWriter(folder / TRANSFORMER, "flux"), klein_shapes(klein), str)
    encoder = gguf_reference.qwen_writer(folder / ENCODER, qwen, 1e6)
    gguf_reference.add_vocabulary(encoder, json.loads(gzip.decompress(Path(packed_tokenizer).read_bytes())))
    write_q8(encoder, qwen_shapes(qwen), gguf_reference.llama_cpp_names(qwen))
    shapes = flux_vae_shapes(32)
    write_shapes(shapes, folder / VAE, stored={"bn.running_var": np.ones(shapes.pop("bn.running_var"), np.float32)})


class Steps:
    def __init__(self):
        self.ends = []
        # stable-diffusion.cpp's package sends standard output to nowhere while it draws.
        self.output = os.fdopen(os.dup(1), "w")

    def ended(self):
        self.ends.append((time.monotonic(), time.process_time()))
        if len(self.ends) == 2:
            wall, cpu = np.subtract(self.ends[1], self.ends[0])
            print(json.dumps({"wall": wall, "cpu": cpu}), file=self.output, flush=True)
            # Nothing else stops stable-diffusion.cpp before its VAE.
            os._exit(0)


def with_diffusers(folder, gguf_site, double, single):
    sys.path.append(gguf_site)
    import diffusers
    import torch

    config = {
        "_class_name": "Flux2Transformer2DModel",
        "num_layers": int(double),
        "num_single_layers": int(single),
        "num_attention_heads": KLEIN_4B.width // 128,
        "joint_attention_dim": 3 * 64,
        "guidance_embeds": False,
    }
    (folder / "config").mkdir(exist_ok=True)
    (folder / "config/config.json").write_text(json.dumps(config))
    network = diffusers.Flux2Transformer2DModel.from_single_file(
        folder / TRANSFORMER, config=str(folder / "config"), quantization_config=diffusers.GGUFQuantizationConfig()
    )
    steps = Steps()
    with torch.no_grad():
        for _ in range(2):
            network(
                hidden_states=torch.randn(1, 1024, 128),
                encoder_hidden_states=torch.randn(1, 512, 3 * 64),
                timestep=torch.ones(1),
                img_ids=torch.zeros(1024, 4),
                txt_ids=torch.zeros(512, 4),
            )
            steps.ended()


def with_sdcpp(folder, *_):
    from stable_diffusion_cpp import StableDiffusion

    model = StableDiffusion(
        diffusion_model_path=str(folder / TRANSFORMER),
        llm_path=str(folder / ENCODER),
        vae_path=str(folder / VAE),
        n_threads=len(os.sched_getaffinity(0)),
        verbose=False,
    )
    steps = Steps()
    model.generate_image(
        "a city at night", cfg_scale=1, sample_steps=4, progress_callback=lambda step, *_: step and steps.ended()
    )


if __name__ == "__main__":
    tasks = {"write": write, "diffusers": with_diffusers, "sdcpp": with_sdcpp}
    tasks[sys.argv[1]](Path(sys.argv[2]).absolute(), *sys.argv[3:])
