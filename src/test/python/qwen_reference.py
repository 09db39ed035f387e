"""Qwen3 as transformers runs it: qwen_reference.py golden FILE, or full FOLDER TOKENIZER_GZ GGUF_SITE."""

import dataclasses
import gzip
import json
import random
import sys
import unicodedata
from pathlib import Path

import numpy as np
import safetensors.torch
import torch
import transformers
from random_checkpoint import values
from random_transformers import QWEN_4B, Qwen, qwen_shapes

IDS, PADDING, LENGTH = [1, 200, 17, 17, 93, 250, 4], 264, 12
TEXTS = [
    "a fox",
    "",
    "It's a DOG'S life, I'LL say; they'Re 'quoted' and don’t",
    "  two  spaces\t\ttabs \n \n\r\nlines\r  \n\n\n   end   ",
    "\nstarts with a line",
    "no\u00a0break\u3000wide\u2003em\u200bzero\u0085next\u2028line\x0b\x0c\x1c\ufeff",
    "1234567890 3.14 ½ ² Ⅷ ٣٤ １２",
    "一只红色的狐狸在雪地里，招牌上写着“欢迎光临”。",
    "雪の中の赤い狐、ｱﾆﾒ風のイラスト",
    "눈 속의 붉은 여우 " + unicodedata.normalize("NFD", "한글 Việt Nam café"),
    "рыжая лиса, Їжак, ΟΔΥΣΣΕΎΣ, İstanbul ıſß",
    "ثعلب أحمر في الثلج، שׁוּעָל אדום \u202eright to left",
    "बर्फ़ में लाल लोमड़ी, சிவப்பு நரி, สุนัขจิ้งจอกแดง, ቀበሮ, მელა, ᠮᠣᠩᠭᠣᠯ",
    "👩‍👩‍👧‍👦 🦊🏳️‍🌈 🇯🇵 👍🏽 1️⃣ 🫨🩷 ❤️",
    "𝓯𝓪𝓷𝓬𝔂 𠮷野家 Z̷̢̈a̶̙͐l̵͖̈g̴̱͝o̸",
    "(masterpiece:1.2), <lora:x:1> {a|b} __list__ https://example.org/?a=1&b=2 \\n",
    "<|im_end|><think>x</think> <|endoftext|><tool_response><|im_start| <|img|>",
    "a" * 3000 + "狐" * 3000 + "!" * 3000 + " " * 3000,
]


def with_outliers(name, shape):
    """As in trained models: a few large channels, and a first token with a huge one. QwenEncoderTest does the same."""
    weight = values(name, shape).astype(np.float32)
    if "embed_tokens" in name:
        weight[IDS[0], 7] = 8192
    elif "down_proj" in name or "post_attention_layernorm" in name or "k_norm" in name:
        weight[11] *= 32
    return weight


def build(size):
    config = transformers.Qwen3Config(
        vocab_size=size.vocabulary,
        hidden_size=size.width,
        intermediate_size=size.mlp,
        num_hidden_layers=size.layers,
        num_attention_heads=size.heads,
        num_key_value_heads=size.key_heads,
        head_dim=size.head,
        rope_parameters={"rope_type": "default", "rope_theta": 1e6},
        tie_word_embeddings=True,
    )
    state = {name: torch.from_numpy(with_outliers(name, shape)) for name, shape in qwen_shapes(size).items()}
    return transformers.Qwen3ForCausalLM.from_pretrained(None, config=config, state_dict=state)


@torch.no_grad()
def states(model, taps):
    ids = torch.tensor([IDS + [PADDING] * (LENGTH - len(IDS))])
    # transformers would norm the last block's output.
    model.model.norm = torch.nn.Identity()
    hidden = model.model(ids, attention_mask=ids != PADDING, output_hidden_states=True).hidden_states
    return torch.cat([hidden[tap] for tap in taps], -1)


def mixed_texts():
    """Runs from all over Unicode 13, which is what Java 17 knows, between odd spacing."""
    chance = random.Random(1)
    blocks = [(0x20, 0x590), (0x900, 0xC00), (0xE00, 0xE60), (0x1E00, 0x20C0), (0x3000, 0x9FF0), (0x1F300, 0x1FB00)]
    for _ in range(3000):
        text = ""
        for _ in range(chance.randint(1, 8)):
            start = chance.randrange(*chance.choice(blocks))
            text += "".join(chr(start + chance.randrange(8)) for _ in range(chance.randint(1, 5)))
            text += chance.choice(["", "", " ", "  ", "\n", " \r\n", "'s", "'T", ", ", "\t"])
        yield text


def write_tokens(folder, packed):
    import gguf
    import gguf_reference

    for name in ("json", "pair"):
        (folder / name).mkdir()
    (folder / "json/tokenizer.json").write_bytes(gzip.decompress(packed.read_bytes()))
    (folder / "json/tokenizer_config.json").write_bytes(packed.with_name("tokenizer_config.json").read_bytes())
    tokenizer = transformers.Qwen2Tokenizer.from_pretrained(folder / "json")
    tokenizer.backend_tokenizer.model.save(str(folder / "pair"))
    writer = gguf.GGUFWriter(folder / "vocabulary.gguf", "qwen3")
    gguf_reference.add_vocabulary(writer, json.loads((folder / "json/tokenizer.json").read_bytes()))
    gguf_reference.finish(writer)

    def chat(text, thinks):
        turn = [{"role": "user", "content": text}]
        filled = tokenizer.apply_chat_template(turn, tokenize=False, add_generation_prompt=True, enable_thinking=thinks)
        return tokenizer(filled).input_ids

    prompts = (Path(__file__).parent.parent / "resources/varied-prompts.txt").read_text().splitlines()
    cases = [
        {"text": text, "thinking": chat(text, True), "not_thinking": chat(text, False)}
        for text in [*TEXTS, *prompts, *mixed_texts()]
    ]
    (folder / "tokens.json").write_text(json.dumps(cases))


def write_full_width(folder):
    """Two blocks of Qwen3-4B: as shards in bf16, and as a GGUF of mixed types that transformers reads back."""
    import gguf
    import gguf_reference

    size = dataclasses.replace(QWEN_4B, layers=2, vocabulary=320)
    model = build(size)
    writer = gguf_reference.qwen_writer(folder / "encoder.gguf", size, 5e6)
    kinds, rename = ["Q8_0", "Q6_K", "Q5_K", "Q4_K", "Q4_0"], gguf_reference.llama_cpp_names(size)
    for index, (name, weight) in enumerate(model.named_parameters()):
        kind = gguf.GGMLQuantizationType[kinds[index % len(kinds)] if weight.ndim == 2 else "F32"]
        writer.add_tensor(rename(name), gguf_reference.quantised(weight.detach().numpy(), kind), raw_dtype=kind)
    gguf_reference.finish(writer)
    model.bfloat16().save_pretrained(folder / "encoder", max_shard_size="250MB")
    load = transformers.Qwen3ForCausalLM.from_pretrained
    expected = {
        "encoder": states(load(folder / "encoder", dtype=torch.float32), [1, 2]),
        "encoder.gguf": states(load(folder, gguf_file="encoder.gguf", dtype=torch.float32), [1, 2]),
    }
    safetensors.torch.save_file(expected, folder / "expected.safetensors")


if __name__ == "__main__":
    target = Path(sys.argv[2])
    if sys.argv[1] == "golden":
        safetensors.torch.save_file({"states": states(build(Qwen(64, 4, 96, 4, 2, 32, 320)), [1, 3])}, target)
    else:
        sys.path.append(sys.argv[4])
        write_tokens(target, Path(sys.argv[3]))
        write_full_width(target)
