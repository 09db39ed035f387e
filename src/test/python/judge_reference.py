"""What transformers makes of pictures and texts: judge_reference.py TASK ARGUMENT... Each task prints JSON."""

import json
import resource
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from transformers import AutoModel, AutoTokenizer, CLIPConfig, CLIPModel, CLIPTokenizer, SiglipImageProcessorPil


def clip(work, picture, text):
    """Writes two models with random weights, shaped like ViT-B/32 and PickScore but narrow."""
    torch.manual_seed(0)
    vocabulary = Path(__file__).parents[2] / "main/resources/sketch/tokenizer"
    tokenizer = CLIPTokenizer.from_pretrained(vocabulary)
    small = np.asarray(Image.open(picture).convert("RGB").resize((224, 224), Image.Resampling.LANCZOS)) / 255
    pixels = (small - [0.48145466, 0.4578275, 0.40821073]) / [0.26862954, 0.26130258, 0.27577711]
    results = {}
    for name, patch, activation in (("clip", 32, "quick_gelu"), ("pickscore", 14, "gelu")):
        tower = dict(
            hidden_size=48, intermediate_size=96, num_hidden_layers=3, num_attention_heads=4, hidden_act=activation
        )
        words = dict(tower, vocab_size=len(tokenizer), eos_token_id=tokenizer.eos_token_id)
        config = CLIPConfig(text_config=words, vision_config=dict(tower, patch_size=patch), projection_dim=24)
        model = CLIPModel(config).eval()
        for parameter in model.parameters():
            parameter.add_(torch.randn_like(parameter) * 0.1)
        output = model(
            input_ids=tokenizer(text, return_tensors="pt").input_ids,
            pixel_values=torch.tensor(pixels, dtype=torch.float32).permute(2, 0, 1)[None],
        )
        model.save_pretrained(Path(work, name))
        shutil.copytree(vocabulary, Path(work, name), dirs_exist_ok=True)
        results[name] = float((output.text_embeds * output.image_embeds).sum())
    return results


def pixels_of(folder, files):
    pictures = [Image.open(file).convert("RGB") for file in files]
    return SiglipImageProcessorPil.from_pretrained(folder)(pictures, return_tensors="pt").pixel_values


def tokens_of(folder, texts):
    lower = [text.lower() for text in texts]
    tokenizer = AutoTokenizer.from_pretrained(folder)
    return tokenizer(lower, padding="max_length", max_length=64, truncation=True, return_tensors="pt").input_ids


def siglip(folder, asked_file):
    asked = json.loads(Path(asked_file).read_text(encoding="utf-8"))
    tokens = tokens_of(folder, asked["texts"])
    output = AutoModel.from_pretrained(folder)(input_ids=tokens, pixel_values=pixels_of(folder, asked["pictures"]))
    return {"tokens": tokens.tolist(), "texts": output.text_embeds.tolist(), "pictures": output.image_embeds.tolist()}


def timed(folder, picture):
    """The fastest of ten passes over a picture, and the peak of memory with a text as well."""
    model, pixels, passes = AutoModel.from_pretrained(folder), pixels_of(folder, [picture]), []
    model.get_text_features(input_ids=tokens_of(folder, ["a city"]))
    for _ in range(10):
        start, used = time.perf_counter(), time.process_time()
        model.get_image_features(pixel_values=pixels)
        passes.append((time.perf_counter() - start, time.process_time() - used))
    seconds, cpu = np.min(passes, axis=0).round(3)
    return {"seconds": seconds, "cpu": cpu, "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 977}


with torch.no_grad():
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
