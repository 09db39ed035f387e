"""What transformers makes of a picture: judge_reference.py WORK_FOLDER PICTURE TEXT [DINOV2_FOLDER].

It writes two CLIP models with random weights, shaped like ViT-B/32 and PickScore but narrow, and prints JSON.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from transformers import CLIPConfig, CLIPModel, CLIPTokenizer, Dinov2Config, Dinov2Model

MAIN = Path(__file__).parents[2] / "main"
sys.path.insert(0, str(MAIN / "python/judge"))
from features import Backbone  # noqa: E402

work, picture, text = Path(sys.argv[1]), Image.open(sys.argv[2]).convert("RGB"), sys.argv[3]
torch.manual_seed(0)
vocabulary = MAIN / "resources/sketch/tokenizer"
tokenizer = CLIPTokenizer.from_pretrained(vocabulary)
small = np.asarray(picture.resize((224, 224), Image.Resampling.LANCZOS)) / 255
pixels = (small - [0.48145466, 0.4578275, 0.40821073]) / [0.26862954, 0.26130258, 0.27577711]
results = {}
for name, patch, activation in (("clip", 32, "quick_gelu"), ("pickscore", 14, "gelu")):
    tower = dict(
        hidden_size=48, intermediate_size=96, num_hidden_layers=3, num_attention_heads=4, hidden_act=activation
    )
    words = dict(tower, vocab_size=len(tokenizer), eos_token_id=tokenizer.eos_token_id)
    model = CLIPModel(CLIPConfig(text_config=words, vision_config=dict(tower, patch_size=patch), projection_dim=24))
    with torch.no_grad():
        for parameter in model.parameters():
            parameter.add_(torch.randn_like(parameter) * 0.1)
        output = model.eval()(
            input_ids=tokenizer(text, return_tensors="pt").input_ids,
            pixel_values=torch.tensor(pixels, dtype=torch.float32).permute(2, 0, 1)[None],
        )
    model.save_pretrained(work / name)
    shutil.copytree(vocabulary, work / name, dirs_exist_ok=True)
    results[name] = float((output.text_embeds * output.image_embeds).sum())

if len(sys.argv) > 4:
    shutil.copytree(sys.argv[4], work / "dinov2")
else:
    config = Dinov2Config(hidden_size=384, num_hidden_layers=2, num_attention_heads=6, image_size=518)
    Dinov2Model(config).save_pretrained(work / "dinov2")
head = json.loads((MAIN / "resources/judge/quality-head.json").read_text())
results["dinov2"] = float(Backbone(work / "dinov2").features(picture) @ head["weights"] + head["bias"])
print(json.dumps(results))
