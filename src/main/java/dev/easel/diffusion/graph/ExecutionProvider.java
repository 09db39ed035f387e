package dev.easel.diffusion.graph;

import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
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

    default void addTo(OrtSession.SessionOptions options) throws OrtException {}

    /** ONNX Runtime's name for the arena that holds its working memory. */
    default String arena() {
        return "cpu:0";
    }
}
