package dev.easel.app.chat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.data.identity.Disconnects;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** Writes one reply to the wire, whole or as server-sent events. A client that has gone is no error. */
final class ReplyWriter {
    private static final Duration HEARTBEAT = Duration.ofSeconds(15);
    private static final int PIECE = 200_000;

    private final RoutingContext request;
    private final HttpServerResponse response;
    private final ChatChunks completion;
    private final boolean streamed;
    private final StringBuilder whole = new StringBuilder();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();

    ReplyWriter(RoutingContext request, ChatChunks completion, boolean streamed) {
        this.request = request;
        response = request.response();
        this.completion = completion;
        this.streamed = streamed;
        if (streamed) {
            response.setChunked(true)
                    .putHeader("Content-Type", "text/event-stream; charset=utf-8")
                    .putHeader("Cache-Control", "no-cache")
                    .putHeader("X-Accel-Buffering", "no");
            chunk(completion.content(""));
            // Proxies drop a stream that is silent through a long step.
            request.vertx().setPeriodic(HEARTBEAT.toMillis(), timer -> {
                if (!send(Buffer.buffer(": working\n\n"))) {
                    request.vertx().cancelTimer(timer);
                }
            });
        }
    }

    synchronized void chunk(ObjectNode chunk) {
        try {
            Json.MAPPER.writeValue(new Event(), chunk);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** One server-sent event. A picture leaves in pieces, so that it is never held whole as text. */
    private final class Event extends OutputStream {
        private Buffer piece = Buffer.buffer("data: ");

        @Override
        public void write(int value) {
            piece.appendByte((byte) value);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            if (piece.appendBytes(bytes, offset, length).length() > PIECE) {
                send(piece);
                piece = Buffer.buffer(PIECE + 2 * length);
            }
        }

        @Override
        public void close() {
            send(piece.appendString("\n\n"));
        }
    }

    void text(String markdown) {
        if (streamed) {
            chunk(completion.content(markdown));
        } else {
            whole.append(markdown);
        }
    }

    synchronized void end() {
        if (streamed) {
            chunk(completion.end());
        } else {
            response.putHeader("Content-Type", "application/json");
        }
        if (response.closed()) {
            ended.complete(null);
            return;
        }
        // Once told of the end, the framework removes the content type, so the head must have left by then.
        response.end(
                        streamed
                                ? "data: [DONE]\n\n"
                                : completion.whole(whole.toString().strip()).toString())
                .onComplete(written -> ended.complete(null));
    }

    /** Whether the client has left before the reply's end. */
    boolean hasHungUp() {
        return Disconnects.happened(request);
    }

    void onHangUp(Runnable action) {
        Disconnects.watch(request, action);
    }

    CompletionStage<Void> ended() {
        return ended;
    }

    private synchronized boolean send(Buffer text) {
        boolean open = !response.closed() && !response.ended();
        if (open) {
            response.write(text);
        }
        return open;
    }
}
