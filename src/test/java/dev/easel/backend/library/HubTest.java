package dev.easel.backend.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.Hashes;
import dev.easel.base.home.Environment;
import dev.easel.testing.FakeHub;
import dev.easel.testing.FakeServer;
import dev.easel.testing.RecordedProgress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HubTest {
    private static final String PATH = "owner/model/resolve/abc/model.safetensors";

    @TempDir
    Path folder;

    @AutoClose
    final FakeHub hub = new FakeHub();

    private final byte[] content = new byte[400_000];
    private final RecordedProgress progress = new RecordedProgress();

    @BeforeEach
    void serve() {
        new Random(1).nextBytes(content);
        hub.serveLarge(PATH, content);
    }

    @Test
    void theTokenGoesToTheHubAndNotToItsCdn() {
        assertThat(download(Hashes.sha256(content), Map.of("HF_TOKEN", "hf_token")))
                .hasBinaryContent(content);
        assertThat(hub.last("HEAD .*").header("Authorization")).isEqualTo("Bearer hf_token");
        assertThat(hub.cdn.last("GET .*").header("Authorization")).isNull();
        assertThat(progress.statuses).contains("Fetching: 100%");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBrokenDownloadGoesOnWhereItStopped(boolean serverResumes) throws IOException {
        hub.honoursRange = serverResumes;
        Files.write(folder.resolve("model.part"), Arrays.copyOf(content, 1000));
        hub.cuts.set(1);

        assertThat(download(Hashes.sha256(content), Map.of())).hasBinaryContent(content);

        assertThat(hub.cdn.requests("GET .*"))
                .hasSize(2)
                .first()
                .extracting(request -> request.header("Range"))
                .isEqualTo("bytes=1000-");
    }

    @Test
    void aLineThatKeepsBreakingIsTriedForAsLongAsDataArrives() {
        hub.cuts.set(6);

        assertThat(download(Hashes.sha256(content), Map.of())).hasBinaryContent(content);
        assertThat(hub.cdn.requests("GET .*")).hasSize(7);
    }

    @Test
    void aDroppedConnectionIsTriedAgain() {
        hub.on("HEAD /" + PATH, request -> {
            if (hub.requests("HEAD .*").size() > 1) {
                hub.serveLarge(PATH, content);
            }
            throw new IOException("dropped on purpose");
        });

        assertThat(download(Hashes.sha256(content), Map.of())).hasBinaryContent(content);
    }

    @Test
    void theHubsRateLimitIsWaitedOutUnlessItIsLong() {
        hub.on(
                "HEAD /" + PATH,
                request -> request.with("RateLimit", "\"resolvers\";r=0;t=3600").reply(429, ""));
        assertThatThrownBy(() -> download(Hashes.sha256(content), Map.of())).hasMessageContaining("60 minutes");

        hub.on("HEAD /" + PATH, request -> {
            hub.serveLarge(PATH, content);
            request.with("RateLimit", "\"resolvers\";r=0;t=1").reply(429, "");
        });
        assertThat(download(Hashes.sha256(content), Map.of())).hasBinaryContent(content);
        assertThat(progress.statuses).contains("Trying again in 1.2s: HTTP 429");
    }

    @Test
    void aDownloadGoesThroughTheProxyExceptWhereThatIsExempt() {
        try (FakeServer proxy = new FakeServer()) {
            proxy.on("GET .*", request -> request.reply(200, content));
            Map<String, String> variables = Map.of(
                    "HTTP_PROXY",
                    proxy.url().replace("//", "//me:p%40ss@"),
                    "NO_PROXY",
                    "<-loopback>," + hub.url().replace("http://", ""));

            assertThat(download(Hashes.sha256(content), variables)).hasBinaryContent(content);
            assertThat(proxy.last("GET .*").exchange().getRequestURI())
                    .asString()
                    .startsWith(hub.cdn.url());
            assertThat(proxy.last("GET .*").header("Proxy-Authorization")).isEqualTo("Basic bWU6cEBzcw==");
            assertThat(hub.last("HEAD .*").header("Proxy-Authorization")).isNull();
            assertThat(hub.cdn.requests(".*")).isEmpty();
        }
    }

    @Test
    void aWrongHashLeavesNoFile() {
        assertThatThrownBy(() -> download("0".repeat(64), Map.of())).hasMessageContaining("does not match its hash");
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aGatedRepositorySaysWhatToDo() {
        hub.on(
                "HEAD /" + PATH,
                request ->
                        request.with("X-Error-Message", "Access is restricted").reply(401, ""));
        assertThatThrownBy(() -> download(Hashes.sha256(content), Map.of()))
                .hasMessageContainingAll("401", "Access is restricted", "HF_TOKEN");
    }

    @ParameterizedTest
    @ValueSource(strings = {"EASEL_OFFLINE", "HF_HUB_OFFLINE"})
    void offlineNothingIsAsked(String variable) {
        assertThatThrownBy(() -> download(Hashes.sha256(content), Map.of(variable, "1")))
                .hasMessageContaining(variable);
        assertThat(hub.requests(".*")).isEmpty();
    }

    @Test
    void aNameCannotClimbOutOfTheCache() {
        assertThatThrownBy(() -> new HubFile("owner/model", "main", "../token", Optional.empty()))
                .hasMessageContaining("not a file on the hub");
    }

    private Path download(String hash, Map<String, String> more) {
        Map<String, String> variables = new HashMap<>(more);
        variables.putAll(Map.of("HF_ENDPOINT", hub.url() + "/", "HF_HOME", folder.toString()));
        Path target = folder.resolve("model");
        new Hub(HubSettings.of(new Environment(variables)))
                .download(
                        new HubFile("owner/model", "abc", "model.safetensors", Optional.of(hash)),
                        target,
                        "Fetching",
                        progress);
        return target;
    }
}
