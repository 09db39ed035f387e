package dev.easel.backend.http;

import static java.util.Objects.requireNonNullElse;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.settings.valves.Backend;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.WebSocket;
import jakarta.inject.Singleton;
import java.net.ConnectException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/** Calls back ends, with their keys, a limit on a reply's size, and failures in plain words. */
@Singleton
public final class BackendClient {
    /** For calls that only look something up. */
    public static final Duration BRIEF = Duration.ofSeconds(15);

    private static final int LARGEST_REPLY = 100_000_000;

    private final Web web;

    public BackendClient(Environment environment) {
        web = new Web(environment);
    }

    public Answer send(Call call, Duration limit, Cancellation cancellation) {
        return await(call.backend(), start(call), limit, cancellation)
                .orElseThrow(() -> Failures.stalled(call.backend(), limit));
    }

    /** Tries again after a 429, which bills nothing, if the wait that it asks for is short. Nothing else is retried. */
    public Answer sendPatiently(Call call, Duration limit, Progress progress) {
        return RateLimits.retrying(call.backend(), progress, () -> send(call, limit, progress.cancellation()));
    }

    /** Feeds the listeners each message, until the result is closed. Empty when the server has no such socket. */
    public Optional<Runnable> listen(
            Backend backend,
            String path,
            Consumer<String> listener,
            Consumer<byte[]> binary,
            Cancellation cancellation) {

        try {
            WebSocket socket =
                    cancellation.waitFor(web.connect(Call.get(backend, path).url()), Duration.ofSeconds(5));
            socket.textMessageHandler(listener::accept);
            socket.binaryMessageHandler(message -> binary.accept(message.getBytes()));
            socket.exceptionHandler(failure -> socket.close());
            return Optional.of(socket::close);
        } catch (ExecutionException | TimeoutException e) {
            return Optional.empty();
        }
    }

    /** The answer of a call that was started and is done. */
    public static Answer result(Backend backend, Future<Answer> done, Cancellation cancellation) {
        return await(backend, done, Duration.ZERO, cancellation).orElseThrow();
    }

    private static Optional<Answer> await(
            Backend backend, Future<Answer> pending, Duration limit, Cancellation cancellation) {
        try {
            return Optional.of(cancellation.waitFor(pending, limit));
        } catch (TimeoutException e) {
            return Optional.empty();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof EaselException known
                    ? known
                    : e.getCause() instanceof ConnectException
                            ? Failures.unreachable(backend, Text.reason(e))
                            : Failures.broken(backend);
        }
    }

    /** Cancelling the future closes the connection. */
    public CompletableFuture<Answer> start(Call call) {
        Backend backend = call.backend();
        Map<String, String> headers =
                new HashMap<>(call.body().length == 0 ? Map.of() : Map.of("Content-Type", call.contentType()));
        backend.key()
                .map(backend.service().authorization())
                .ifPresent(header -> headers.put(header.getKey(), header.getValue()));
        try {
            return web.start(
                    call.body().length == 0 ? "GET" : "POST",
                    call.url(),
                    headers,
                    call.body(),
                    (response, answer) -> collect(backend, response, answer));
        } catch (EaselException badProxy) {
            throw Failures.unreachable(backend, badProxy.getMessage().replaceFirst("\\.$", ""));
        }
    }

    private static void collect(Backend backend, HttpClientResponse response, CompletableFuture<Answer> answer) {
        Buffer body = Buffer.buffer();
        response.exceptionHandler(answer::completeExceptionally)
                .handler(chunk -> {
                    if (body.length() + chunk.length() > LARGEST_REPLY) {
                        answer.completeExceptionally(Failures.tooLarge(backend, LARGEST_REPLY));
                    } else {
                        body.appendBuffer(chunk);
                    }
                })
                .endHandler(end -> answer.complete(new Answer(
                        backend,
                        response.statusCode(),
                        name -> requireNonNullElse(response.getHeader(name), ""),
                        body.getBytes())));
    }
}
