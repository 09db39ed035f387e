package dev.easel.backend.http;

import static java.util.Objects.requireNonNullElse;

import dev.easel.base.Cancellation;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A reply whose body comes as fast as one thread reads it. */
public final class Transfer implements AutoCloseable {
    private static final int CHUNKS_AHEAD = 64;

    private final URI url;
    private final HttpClientResponse response;
    private final Duration patience;
    private final Cancellation cancellation;

    /** The end is an empty chunk, and a break none. */
    private final BlockingQueue<Optional<Buffer>> chunks = new LinkedBlockingQueue<>();

    private boolean ended;

    Transfer(URI url, HttpClientResponse response, Duration patience, Cancellation cancellation) {
        this.url = url;
        this.response = response;
        this.patience = patience;
        this.cancellation = cancellation;
        response.pause()
                .handler(chunk -> chunks.add(Optional.of(chunk)))
                .endHandler(end -> chunks.add(Optional.of(Buffer.buffer())))
                .exceptionHandler(failure -> chunks.add(Optional.empty()))
                .fetch(CHUNKS_AHEAD);
    }

    public URI url() {
        return url;
    }

    public int status() {
        return response.statusCode();
    }

    /** Empty if it has none. */
    public String header(String name) {
        return requireNonNullElse(response.getHeader(name), "");
    }

    /** -1 if the header holds no number. */
    public long number(String name) {
        return header(name).matches("\\d{1,18}") ? Long.parseLong(header(name)) : -1;
    }

    List<Map.Entry<String, String>> headers() {
        return response.headers().entries();
    }

    /** The next part of the body, which is empty after the last. */
    public byte[] next() throws Retries.Setback {
        try (Cancellation.Registration ignored = cancellation.onRequest(() -> chunks.add(Optional.empty()))) {
            Optional<Buffer> chunk =
                    requireNonNullElse(chunks.poll(patience.toMillis(), TimeUnit.MILLISECONDS), Optional.empty());
            cancellation.check();
            response.fetch(1);
            byte[] bytes = chunk.orElseThrow(() -> new Retries.Setback("the connection broke or stalled"))
                    .getBytes();
            ended = bytes.length == 0;
            return bytes;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Cancellation.exception();
        }
    }

    /** Reads the body, as far as about that many bytes, and closes it. */
    public byte[] read(int most) throws Retries.Setback {
        try (Transfer ignored = this) {
            ByteArrayOutputStream body = new ByteArrayOutputStream();
            while (!ended && body.size() < most) {
                body.writeBytes(next());
            }
            return body.toByteArray();
        }
    }

    @Override
    public void close() {
        if (!ended) {
            response.request().reset();
        }
    }
}
