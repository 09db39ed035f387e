"""GGUF files as llama.cpp's own code quantises and writes them: gguf_reference.py TASK PATH."""

import ctypes
import sys
from pathlib import Path

import gguf
import numpy as np
from gguf import GGMLQuantizationType as Type

READ = ["F32", "F16", "BF16", "Q8_0", "Q6_K", "Q5_K", "Q4_K", "Q4_0"]


def quantised(values, kind):
    import ggml

    values = np.ascontiguousarray(values, np.float32)
    if not kind.name.startswith("Q"):
        return gguf.quantize(values, kind)
    packed = np.empty(gguf.quant_shape_to_byte_shape(values.shape, kind), np.uint8)
    source = values.ctypes.data_as(ctypes.POINTER(ctypes.c_float))
    ggml.ggml_quantize_chunk(kind.value, source, packed.ctypes.data, 0, *values.shape, None)
    return packed


def finish(writer):
    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_tensors_to_file()
    writer.close()


def write_types(path, rows, columns):
    """A matrix with outliers in each type, and beside it what the gguf package decodes it to."""
    random = np.random.default_rng(1)
    writer = gguf.GGUFWriter(path, "flux")
    for name in READ:
        values = random.standard_normal((rows, columns)) * np.where(np.arange(columns) % 97 == 5, 1, 0.03)
        packed = quantised(values, Type[name])
        writer.add_tensor(name, packed, raw_dtype=Type[name])
        writer.add_tensor(name + ".decoded", gguf.dequantize(packed, Type[name]))
    finish(writer)


def write_all_types(folder):
    write_types(folder / "types.gguf", 300, 3072)
    for kind in (kind for kind in Type if kind.name not in [*READ, "F64"]):
        writer = gguf.GGUFWriter(folder / f"{kind.name}.refused", "flux")
        writer.add_tensor("w", np.zeros(gguf.quant_shape_to_byte_shape((2, 256), kind), np.uint8), raw_dtype=kind)
        finish(writer)


def add_vocabulary(writer, tokenizer):
    """A tokenizer.json as llama.cpp's converter stores it, filled up to the embedding's rows."""
    tokens = {index: (token, gguf.TokenType.NORMAL) for token, index in tokenizer["model"]["vocab"].items()}
    for token in tokenizer["added_tokens"]:
        kind = gguf.TokenType.CONTROL if token["special"] else gguf.TokenType.USER_DEFINED
        tokens[token["id"]] = (token["content"], kind)
    rows = [tokens.get(index, (f"[PAD{index}]", gguf.TokenType.UNUSED)) for index in range(151936)]
    writer.add_tokenizer_model("gpt2")
    writer.add_tokenizer_pre("qwen2")
    writer.add_token_list([token for token, _ in rows])
    writer.add_token_types([kind for _, kind in rows])
    writer.add_token_merges([" ".join(merge) for merge in tokenizer["model"]["merges"]])


def qwen_writer(path, size, theta):
    writer = gguf.GGUFWriter(path, "qwen3")
    writer.add_block_count(size.layers)
    writer.add_context_length(40960)
    writer.add_embedding_length(size.width)
    writer.add_feed_forward_length(size.mlp)
    writer.add_head_count(size.heads)
    writer.add_head_count_kv(size.key_heads)
    writer.add_key_length(size.head)
    writer.add_value_length(size.head)
    writer.add_rope_freq_base(theta)
    writer.add_layer_norm_rms_eps(1e-6)
    writer.add_vocab_size(size.vocabulary)
    return writer


def llama_cpp_names(size):
    names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.QWEN3, size.layers)
    return lambda name: names.get_name(name, try_suffixes=(".weight",))


if __name__ == "__main__":
    task, target = sys.argv[1], Path(sys.argv[2])
    {"golden": lambda: write_types(target, 3, 512), "all": lambda: write_all_types(target)}[task]()
