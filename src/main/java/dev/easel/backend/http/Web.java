package dev.easel.backend.http;

import dev.easel.base.Cancellation;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Proxies;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.WebSocket;
import io.vertx.core.http.WebSocketClient;
import io.vertx.core.http.WebSocketClientOptions;
import io.vertx.core.http.WebSocketConnectOptions;
import io.vertx.core.net.ProxyOptions;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The one HTTP client. Every request takes the proxy that the environment names. None follows a redirect or is sent twice, so a
 * key goes only where its caller sends it. It is Vert.x's core client, since its {@code WebClient} cannot hang up a call.
 */
public record Web(Proxies proxies) {
    public Web(Environment environment) {
        this(new Proxies(environment));
    }

    /** Made at the first call, on loops of its own: the terminal downloads too, and a large reply must not hold up the filter. */
    private static final class Shared {
        static {
            // The system's resolver knows `.local` names, and never falls back to a public server.
            System.setProperty("vertx.disableDnsResolver", "true");
        }

        static final Vertx VERTX = Vertx.vertx(new VertxOptions()
                .setEventLoopPoolSize(4)
                .setUseDaemonThread(true)
                .setMaxEventLoopExecuteTime(TimeUnit.MINUTES.toNanos(1))
                .setFileSystemOptions(new FileSystemOptions().setClassPathResolvingEnabled(false)));

        // Python's servers drop a connection after five idle seconds.
        static final HttpClient HTTP = VERTX.createHttpClient(
                new HttpClientOptions()
                        .setConnectTimeout(10_000)
                        .setKeepAliveTimeout(3)
                        .setMaxChunkSize(1 << 16)
                        .setMaxHeaderSize(1 << 16),
                new PoolOptions().setHttp1MaxSize(64));

        // ComfyUI's previews come as large binary frames.
        static final WebSocketClient SOCKETS = VERTX.createWebSocketClient(
                new WebSocketClientOptions().setMaxFrameSize(16 << 20).setMaxMessageSize(16 << 20));
    }

    /** Ready to follow the reason of a failure; empty for a direct call. */
    public String route(URI url) {
        return proxies.forUrl(url).map(" through the proxy of `%s`"::formatted).orElse("");
    }

    /** Gives the reply as soon as its headers have come. The caller closes it. */
    public Transfer open(
            String method,
            URI url,
            Map<String, String> headers,
            byte[] body,
            Duration patience,
            Cancellation cancellation)
            throws IOException {
        try {
            return cancellation.waitFor(
                    this.<Transfer>start(
                            method,
                            url,
                            headers,
                            body,
                            (response, done) -> done.complete(new Transfer(url, response, patience, cancellation))),
                    patience);
        } catch (ExecutionException e) {
            throw new Retries.Setback(Text.reason(e) + (e.getCause() instanceof ConnectException ? "" : route(url)));
        } catch (TimeoutException e) {
            throw new Retries.Setback("no answer in " + patience.toSeconds() + " s" + route(url));
        }
    }

    /**
     * The future fails with a {@link ConnectException} if nothing was sent. Failing or cancelling it closes the connection.
     *
     * @param reader runs on an event loop, and completes the future
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The caller sees the failure through the future itself.
    <T> CompletableFuture<T> start(
            String method,
            URI url,
            Map<String, String> headers,
            byte[] body,
            BiConsumer<HttpClientResponse, CompletableFuture<T>> reader) {
        RequestOptions options = new RequestOptions()
                .setAbsoluteURI(url.toASCIIString())
                .setMethod(HttpMethod.valueOf(method))
                .setProxyOptions(proxyFor(url));
        headers.forEach(options::putHeader);
        CompletableFuture<T> result = new CompletableFuture<>();
        Shared.HTTP
                .request(options)
                .onFailure(failure ->
                        result.completeExceptionally(new ConnectException(Text.reason(failure) + route(url))))
                .onSuccess(request -> {
                    request.exceptionHandler(result::completeExceptionally)
                            .response()
                            .onFailure(result::completeExceptionally)
                            .onSuccess(response -> reader.accept(response, result));
                    result.whenComplete(
                            (any, failure) -> Optional.ofNullable(failure).ifPresent(cause -> request.reset()));
                    if (result.isDone()) {
                        return;
                    }
                    if (body.length == 0) {
                        request.end();
                    } else {
                        request.end(Buffer.buffer(body));
                    }
                });
        return result;
    }

    /** @param url with the scheme http or https */
    CompletableFuture<WebSocket> connect(URI url) {
        WebSocketConnectOptions options =
                new WebSocketConnectOptions().setAbsoluteURI(url.toString().replaceFirst("^http", "ws"));
        options.setProxyOptions(proxyFor(url));
        return Shared.SOCKETS.connect(options).toCompletionStage().toCompletableFuture();
    }

    private @Nullable ProxyOptions proxyFor(URI url) {
        return proxies.forUrl(url)
                .map(proxy -> new ProxyOptions()
                        .setHost(proxy.host())
                        .setPort(proxy.port())
                        .setUsername(proxy.user())
                        .setPassword(proxy.password()))
                .orElse(null);
    }
}
