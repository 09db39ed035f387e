package dev.easel.inference.vision;

/**
 * A small model, which only converts: a question into tensors, and tensors into an answer. Easel downloads, loads, keeps and
 * cancels it. The class needs a public constructor that takes the {@code Path} of its file, and gets one question at a time.
 *
 * @param <Q> the question. Like the answer it crosses to the worker as JSON, and may be or hold a {@code BufferedImage}
 * @param <A> the answer
 */
public interface SmallNetwork<Q, A> {
    A answer(Q question, Runner runner);
}
