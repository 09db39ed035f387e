package dev.easel.backend.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Cancellation;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Proxies;
import dev.easel.settings.valves.Backend;
import dev.easel.testing.FakeServer;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProxiesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            https://hub.test/a       | HTTPS_PROXY | ''                 | true
            https://hub.test/a       | https_proxy | ''                 | true
            https://hub.test/a       | ALL_PROXY   | ''                 | true
            https://hub.test/a       | HTTP_PROXY  | ''                 | false
            http://localhost:8080/a  | HTTP_PROXY  | ''                 | false
            http://[::1]:8080/a      | HTTP_PROXY  | ''                 | false
            https://cdn.hub.test/a   | HTTPS_PROXY | a.test, .hub.test  | false
            https://nothub.test/a    | HTTPS_PROXY | hub.test           | true
            https://hub.test/a       | HTTPS_PROXY | *                  | false
            http://127.0.0.1:7860/a  | HTTP_PROXY  | .corp.test         | false
            http://0.0.0.0:11434/a   | ALL_PROXY   | .corp.test         | false
            http://127.0.0.1:7860/a  | HTTP_PROXY  | <-loopback>        | true
            http://my_forge:7860/a   | HTTP_PROXY  | ''                 | true
            http://my_forge:7860/a   | HTTP_PROXY  | my_forge:7860      | false
            http://192.168.4.2/a     | HTTP_PROXY  | 192.168.0.0/16     | false
            http://192.169.4.2/a     | HTTP_PROXY  | 192.168.0.0/16     | true
            """)
    void theVariablesAreReadAsOtherToolsReadThem(String url, String variable, String exempt, boolean proxied) {
        Proxies proxies = new Proxies(new Environment(Map.of(variable, "127.0.0.1:3128", "NO_PROXY", exempt)));

        assertThat(proxies.forUrl(URI.create(url)).map(Proxies.Server::port).orElse(0))
                .isEqualTo(proxied ? 3128 : 0);
    }

    /** A refusal there counts as unreachable, which is never billed. */
    @Test
    void aCallToAnHttpsAddressAsksForATunnelAndShowsTheProxyNoKey() throws Exception {
        try (ServerSocket proxy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                FakeServer target = new FakeServer()) {
            Backend backend = new Backend(
                    Backend.Service.OPENAI, target.url().replace("http:", "https:"), true, Optional.of("made-up-key"));
            CompletableFuture<Answer> answer = new BackendClient(new Environment(Map.of(
                            "HTTPS_PROXY", "me:p%40ss@127.0.0.1:" + proxy.getLocalPort(), "NO_PROXY", "<-loopback>")))
                    .start(Call.get(backend, "/models"));
            proxy.setSoTimeout(30_000);
            try (Socket socket = proxy.accept()) {
                assertThat(new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8))
                                .lines()
                                .takeWhile(line -> !line.isEmpty())
                                .collect(joining("\n")))
                        .startsWith("CONNECT " + target.url().replace("http://", ""))
                        .contains("Basic bWU6cEBzcw==")
                        .doesNotContain("made-up-key");
                socket.getOutputStream().write("HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n".getBytes(UTF_8));
                assertThat(answer).failsWithin(Duration.ofSeconds(30));
            }
            assertThatThrownBy(() -> BackendClient.result(backend, answer, new Cancellation()))
                    .hasMessageContainingAll("cannot be reached", "403", "`HTTPS_PROXY`")
                    .hasMessageNotContaining("p@ss");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"socks5://me:secret@127.0.0.1:1080", "http://me:secret @127.0.0.1", "127.0.0.1:99999"})
    void aProxyThatCannotBeUsedIsNamedWithoutItsPassword(String value) {
        Proxies proxies = new Proxies(new Environment(Map.of("HTTPS_PROXY", value)));

        assertThatThrownBy(() -> proxies.forUrl(URI.create("https://hub.test")))
                .hasMessageContaining("`HTTPS_PROXY`")
                .hasMessageNotContaining("secret");
    }
}
