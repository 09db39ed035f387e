package dev.easel.backend.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.testing.FakeServer;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WebTest {
    private final Web web = new Web(new Environment(Map.of()));

    @AutoClose
    final FakeServer server = new FakeServer();

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Retry-After | 7                             | {}                                            | 7000
            Retry-After | Sun, 06 Nov 1994 08:49:37 GMT | {}                                            | 0
            Retry-After | soon                          | {}                                            |
            RateLimit   | "api";r=0;t=55                | {}                                            | 55000
            RateLimit   | "api";r=3;t=55                | {}                                            |
            Other       | 1                             | {"error":{"details":[{"retryDelay":"2.5s"}]}} | 2500
            """)
    void eachWayOfAskingForAWaitIsRead(String header, String value, String body, Long millis) {
        assertThat(Retries.waitAskedBy(name -> name.equals(header) ? value : "", Json.parse(body)))
                .isEqualTo(Optional.ofNullable(millis).map(Duration::ofMillis));
    }

    @Test
    void aBodyThatStallsIsGivenUpOrCancelled() throws IOException {
        server.on("GET /", request -> {
            request.exchange().sendResponseHeaders(200, 10);
            request.exchange().getResponseBody().flush();
            new Cancellation().sleep(Duration.ofMinutes(1));
        });
        Cancellation cancellation = new Cancellation();
        Transfer patient = open(Duration.ofMinutes(1), cancellation);

        assertThatThrownBy(() -> open(Duration.ofSeconds(2), cancellation).read(10))
                .hasMessageContaining("stalled");
        CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS).execute(cancellation::request);
        assertThatThrownBy(() -> patient.read(10)).hasMessage("Cancelled.");
    }

    private Transfer open(Duration patience, Cancellation cancellation) throws IOException {
        return web.open("GET", URI.create(server.url()), Map.of(), new byte[0], patience, cancellation);
    }
}
