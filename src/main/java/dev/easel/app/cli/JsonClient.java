package dev.easel.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Proxies;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** Sends JSON to one server, and follows no redirect, so that its key goes nowhere else. */
final class JsonClient {
    private final HttpClient http;
    private final String title;
    private final String url;
    private final Map<String, String> headers;

    JsonClient(String title, String url, Map<String, String> headers) {

        this.title = title;
        this.url = url;
        this.headers = new HashMap<>(headers);
        http = clientFor(url);
        if (!headers.values().stream().allMatch(value -> value.matches("[ -~]*"))) {
            throw EaselException.badInput(
                    "bad_value", "A key or a user's name can hold only ASCII letters, digits and signs.");
        }
    }

    private HttpClient clientFor(String url) {
        HttpClient.Builder client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(Duration.ofSeconds(10));
        new Proxies(new Environment(System.getenv())).forUrl(URI.create(url)).ifPresent(proxy -> {
            client.proxy(ProxySelector.of(new InetSocketAddress(proxy.host(), proxy.port())));
            if (proxy.user() != null) {
                // Java otherwise keeps the password from a proxy when it opens a tunnel for HTTPS.
                System.setProperty("jdk.http.auth.tunneling.disabledSchemes", "");
                headers.put(
                        "Proxy-Authorization",
                        "Basic "
                                + Base64.getEncoder()
                                        .encodeToString((proxy.user() + ":" + proxy.password()).getBytes(UTF_8)));
            }
        });
        try {
            // Java would otherwise load every certificate authority first, which slows each command.
            return url.startsWith("https:")
                    ? client.build()
                    : client.sslContext(SSLContext.getInstance("TLS"))
                            .sslParameters(new SSLParameters())
                            .build();
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("Every Java runtime has TLS", e);
        }
    }

    /** @throws EaselException unless it is an http or https address; the result has no slash at its end */
    static String checkedUrl(String typed) {
        if (!typed.matches("https?://[\\w.:\\[\\]-]+(/[\\w./~-]*)?")) {
            throw EaselException.badInput(
                    "bad_value", "An address looks like `http://host:port`, with no password or query in it.");
        }
        return typed.replaceFirst("/+$", "");
    }

    String url() {
        return url;
    }

    HttpResponse<byte[]> send(String method, String path, @Nullable JsonNode body) {
        try {
            HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path))
                    .timeout(Duration.ofMinutes(2))
                    .header("Content-Type", "application/json")
                    .method(
                            method,
                            body == null
                                    ? HttpRequest.BodyPublishers.noBody()
                                    : HttpRequest.BodyPublishers.ofString(body.toString()));
            headers.forEach(request::header);
            return http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
        } catch (IOException | IllegalArgumentException e) {
            throw new EaselException(
                    EaselException.Kind.UNREACHABLE,
                    "no_service",
                    "%s does not answer at %s (%s). Check the address, and that it runs."
                            .formatted(title, url, Text.reason(e)));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Cancellation.exception();
        }
    }
}
