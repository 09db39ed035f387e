package dev.easel.inference.onnx;

import static java.util.Objects.requireNonNull;

import dev.easel.base.Cancellation;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A finished {@link Graph}, to write as an ONNX model and to load, whole or in stages. */
record GraphModel(
        List<Node> nodes,
        List<ProtoMessage> inputs,
        Map<String, Session.Input> inputTypes,
        List<String> outputs,
        Map<String, ProtoMessage> constants,
        Map<String, WeightFile.Place> weights,
        WeightFile originals,
        WeightFile patches,
        DeviceTraits traits,
        boolean compact) {

    long weightBytes() {
        // A weight that a LoRA has changed may be wider than the model's own, which it replaces.
        return Math.max(
                originals.bytes(),
                weights.keySet().stream().mapToLong(this::bytesOf).sum());
    }

    Network load(Device device, WeightCache cache, long stageBytes, Cancellation cancellation) {
        Stages.Loader loader = (some, in, out, stop) -> withFiles(
                cache,
                stop,
                files -> Session.open(
                        toBytes(
                                some,
                                in,
                                out,
                                file -> String.valueOf(files.apply(file).getFileName())),
                        requireNonNull(files.apply(originals).toAbsolutePath().getParent()),
                        device.provider(),
                        loading(some)));
        return weightBytes() <= stageBytes
                ? new Network(loader.open(nodes, inputs, typedOutputs(), cancellation), device.provider())
                : new Network(
                        new Stages(nodes, outputs, this::bytesOf, stageBytes, loader), inputTypes, device.provider());
    }

    Network openTrial(Device device) {
        return new Network(
                Session.open(toBytes(file -> ""), Path.of("").toAbsolutePath(), device.provider(), loading(nodes)),
                device.provider());
    }

    private Session withFiles(
            WeightCache cache, Cancellation cancellation, Function<Function<WeightFile, Path>, Session> opener) {
        return cache.load(
                originals,
                cancellation,
                base -> patches.bytes() == 0
                        ? opener.apply(file -> base)
                        : cache.load(
                                patches,
                                cancellation,
                                changed -> opener.apply(file -> file.equals(originals) ? base : changed)));
    }

    /**
     * Graphs are fused already, and the optimiser would make kernels that no trial has checked. In a compact graph it could
     * widen weights for good, and repacking would copy them out of the mapped file.
     */
    private Session.Loading loading(List<Node> some) {
        return new Session.Loading(
                false,
                !compact,
                traits.isFaultless(),
                some.stream()
                        .filter(node -> traits.onCpu().contains(node.type()))
                        .map(node -> node.outputs().get(0))
                        .toList());
    }

    private long bytesOf(String value) {
        WeightFile.Place place = weights.get(value);
        return place == null ? 0 : place.part().bytes();
    }

    private List<ProtoMessage> typedOutputs() {
        return outputs.stream().map(name -> Onnx.value(name, Onnx.FLOAT)).toList();
    }

    byte[] toBytes(Function<WeightFile, String> fileName) {
        return toBytes(nodes, inputs, typedOutputs(), fileName);
    }

    private byte[] toBytes(
            List<Node> some, List<ProtoMessage> in, List<ProtoMessage> out, Function<WeightFile, String> fileName) {
        Map<WeightFile, String> names = Map.of(originals, fileName.apply(originals), patches, fileName.apply(patches));
        List<ProtoMessage> initializers = some.stream()
                .flatMap(Node::reads)
                .distinct()
                .flatMap(name -> Stream.ofNullable(initializer(name, names)))
                .toList();
        return Onnx.model(some.stream().map(Node::toMessage).toList(), initializers, in, out);
    }

    private @Nullable ProtoMessage initializer(String name, Map<WeightFile, String> fileNames) {
        WeightFile.Place place = weights.get(name);
        return place == null
                ? constants.get(name)
                : Onnx.external(
                        name,
                        place.part().type(),
                        place.part().shape(),
                        requireNonNull(fileNames.get(place.file())),
                        place.offset(),
                        place.part().bytes());
    }
}
