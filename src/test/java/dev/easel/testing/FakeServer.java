package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.easel.base.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An HTTP server on loopback that records its requests and answers as a test tells it to. */
public class FakeServer implements AutoCloseable {
    static {
        // As in Go's servers and uvicorn. Without it, each answer's body waits 40 ms for its headers to be
        // acknowledged.
        System.setProperty("sun.net.httpserver.nodelay", "true");
    }

    private final HttpServer server;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Map<String, Route> routes = new ConcurrentHashMap<>();
    private final List<Request> requests = new CopyOnWriteArrayList<>();

    public interface Route {
        void answer(Request request) throws Exception;
    }

    public FakeServer() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 200);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::serve);
        server.setExecutor(threads);
        server.start();
    }

    /** @param pattern a regular expression for the method and path, as in {@code GET /history/.*} */
    public final FakeServer on(String pattern, Route route) {
        routes.put(pattern, route);
        return this;
    }

    /** Always the same: a string as it is, and anything else as JSON. */
    public final void answer(String pattern, Object reply) {
        on(pattern, request -> request.reply(200, reply instanceof String json ? json : Json.write(reply)));
    }

    public final String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    public final List<Request> requests(String pattern) {
        return requests.stream()
                .filter(request -> request.line().matches(pattern))
                .toList();
    }

    public final Request last(String pattern) {
        List<Request> found = requests(pattern);
        assertThat(found).as("requests like " + pattern).isNotEmpty();
        return found.get(found.size() - 1);
    }

    public final void forgetRequests() {
        requests.clear();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            Request request = new Request(exchange);
            requests.add(request);
            Route route = routes.entrySet().stream()
                    .filter(entry -> request.line().matches(entry.getKey()))
                    .map(Map.Entry::getValue)
                    .findFirst()
                    .orElse(unknown -> unknown.reply(404, "{\"detail\": \"Not Found\"}"));
            route.answer(request);
        } catch (Exception e) {
            throw new IOException(e);
        }
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    public static final class Request {
        private final HttpExchange exchange;
        private final byte[] body;

        Request(HttpExchange exchange) throws IOException {
            this.exchange = exchange;
            body = exchange.getRequestBody().readAllBytes();
        }

        public String line() {
            return exchange.getRequestMethod() + " " + exchange.getRequestURI().getPath();
        }

        public HttpExchange exchange() {
            return exchange;
        }

        public String header(String name) {
            return exchange.getRequestHeaders().getFirst(name);
        }

        public byte[] bytes() {
            return body;
        }

        public String text() {
            return new String(body, UTF_8);
        }

        public JsonNode json() {
            return Json.parse(body);
        }

        public Request with(String header, Object value) {
            exchange.getResponseHeaders().set(header, value.toString());
            return this;
        }

        public void reply(Object value) throws IOException {
            reply(200, Json.write(value));
        }

        public void reply(int status, String json) throws IOException {
            with("Content-Type", "application/json").reply(status, json.getBytes(UTF_8));
        }

        public void reply(int status, byte[] bytes) throws IOException {
            boolean bodiless = bytes.length == 0 || exchange.getRequestMethod().equals("HEAD");
            exchange.sendResponseHeaders(status, bodiless ? -1 : bytes.length);
            if (!bodiless) {
                exchange.getResponseBody().write(bytes);
            }
        }

        /** Promises all the bytes, sends some, and hangs up. */
        public void replyCut(int status, byte[] bytes, int sent) throws IOException {
            exchange.sendResponseHeaders(status, bytes.length);
            exchange.getResponseBody().write(bytes, 0, sent);
            exchange.getResponseBody().flush();
            throw new IOException("cut on purpose");
        }
    }
}
