package dev.easel.diffusion.graph;

import java.util.List;
import java.util.Map;

/** One operator of a graph. It is named like its first output. */
record Node(String domain, String type, List<String> inputs, List<String> outputs, Map<String, ?> attributes) {
    Message toMessage() {
        return Onnx.node(domain, type, inputs, outputs, attributes);
    }
}
