package dev.easel.inference.onnx;

import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import java.nio.file.Path;
import java.util.Optional;

/** All that one kind of {@link Device} does in its own way. The defaults are the CPU's. */
interface ExecutionProvider {
    /** Its name in messages. */
    String label();

    /** Which of a graph's forms it runs. */
    Graph.Form choose(Graph.Form onCpu, Graph.Form onGpu);

    default boolean isGpu() {
        return false;
    }

    /** Whether this package of Easel has its code. */
    default boolean isPackaged() {
        return true;
    }

    /** Why it cannot be used on this machine, if so. This may run a trial. */
    default Optional<String> obstacle() {
        return Optional.empty();
    }

    /** What must be installed, as the end of the sentence "It needs". */
    default String requirements() {
        return "nothing";
    }

    default boolean suitsEightBits() {
        return false;
    }

    /** @return why its plugin was not loaded, if so */
    default Optional<String> configure(Optional<Path> plugin, boolean lowPower) {
        return Optional.empty();
    }

    default void addTo(OrtSession.SessionOptions options, Session.Loading loading) throws OrtException {}

    /** Whether single nodes can be kept off it. */
    default boolean leavesNodesToCpu() {
        return false;
    }

    /** Whether it can widen bf16, fp16, fp8 and int8 weights while it runs. If not, they are converted beforehand. */
    default boolean readsNarrowWeights() {
        return true;
    }

    /** The side, in pixels, of the largest piece whose layers in a VAE fit into its buffers. */
    default int largestTile(DeviceTraits traits) {
        return Integer.MAX_VALUE;
    }

    /** Whether it keeps each freed buffer, for another of the very same size, until its last network is closed. */
    default boolean keepsBuffers() {
        return false;
    }

    /** Attention with wider heads is faster in plain operators. */
    default int widestFusedHead() {
        return Integer.MAX_VALUE;
    }

    /** ONNX Runtime's name for the arena that holds its working memory. */
    default String arena() {
        return "cpu:0";
    }
}
