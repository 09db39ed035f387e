"""Writes a safetensors model as a GGUF whose matrices are Q8_0 and Q4_0 by turns: SOURCE TARGET."""

import itertools
import sys

import gguf
from safetensors.numpy import load_file

writer = gguf.GGUFWriter(sys.argv[2], "flux")
kinds = itertools.cycle([gguf.GGMLQuantizationType.Q8_0, gguf.GGMLQuantizationType.Q4_0])
for name, tensor in load_file(sys.argv[1]).items():
    values = tensor.astype("float32")
    if values.ndim == 2 and values.shape[1] % 32 == 0:
        kind = next(kinds)
        writer.add_tensor(name, gguf.quants.quantize(values, kind), raw_dtype=kind)
    else:
        writer.add_tensor(name, values)
writer.write_header_to_file()
writer.write_kv_data_to_file()
writer.write_tensors_to_file()
writer.close()
