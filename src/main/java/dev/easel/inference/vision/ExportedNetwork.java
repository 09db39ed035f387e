package dev.easel.inference.vision;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.inference.onnx.OnnxFile;
import dev.easel.inference.onnx.Tensor;
import java.nio.file.Path;

/** A small network that comes as an ONNX file, and takes one picture. */
public abstract class ExportedNetwork<Q, A> implements SmallNetwork<Q, A> {
    protected final OnnxFile file;

    protected ExportedNetwork(Path path) {
        file = OnnxFile.read(path);
    }

    /** A side of its input, or {@code usual} if it takes any. */
    protected final int side(int axis, int usual) {
        int fixed = file.inputSide(file.inputs().get(0), axis);
        return fixed > 0 ? fixed : usual;
    }

    protected final Tensor run(Tensor picture, Runner runner) {
        return runner.run(file, file.inputs().get(0), picture);
    }

    protected final EaselException refusal(String problem) {
        return EaselException.badInput(
                "unsupported_model", quote(String.valueOf(file.file().getFileName())) + " " + problem);
    }
}
