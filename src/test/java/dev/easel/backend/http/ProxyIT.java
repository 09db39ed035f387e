package dev.easel.backend.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.testing.FakeBucket;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.FakeProvider;
import dev.easel.testing.FakeServer;
import dev.easel.testing.Launcher;
import dev.easel.testing.RunningEasel;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every kind of outgoing call, with all the servers and the proxy on loopback. */
class ProxyIT {
    private static final HttpClient RELAY =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    @Test
    void enginesLlmsTheBucketTheProviderAndTheTerminalAllTakeTheProxy(@TempDir Path folder) throws Exception {
        try (FakeServer proxy = new FakeServer().on(".*", ProxyIT::relay);
                FakeEngines engines = new FakeEngines();
                FakeLlm llm = new FakeLlm();
                FakeBucket bucket = new FakeBucket();
                FakeProvider provider = new FakeProvider()) {
            Map<String, String> proxied =
                    Map.of("HTTP_PROXY", proxy.url().replace("//", "//me:p%40ss@"), "NO_PROXY", "<-loopback>");
            Map<String, String> own = Map.of(
                    "EASEL_OLLAMA_URL",
                    llm.url(),
                    "EASEL_LLM",
                    "ollama:writer",
                    "EASEL_OIDC_ISSUER",
                    provider.url(),
                    "EASEL_OIDC_CLIENT_ID",
                    FakeProvider.CLIENT,
                    "EASEL_OIDC_ALLOWED",
                    "*");
            try (RunningEasel easel = new RunningEasel(
                    RunningEasel.merged(proxied, own, engines.settings(), FakeBucket.settings(bucket.url(), "a/")))) {
                Launcher terminal = Launcher.in(folder);
                terminal.environment().putAll(RunningEasel.merged(proxied, Map.of("EASEL_API_KEY", RunningEasel.KEY)));

                assertThat(Path.of(terminal.run("img", "ge=forge", "a fox", "--remote", easel.url())
                                .ok()))
                        .isNotEmptyFile();
                easel.submit("payer", "img -p ge=openai an owl").picture();
                assertThat(provider.signIn(easel.withoutKey(), Map.of("sub", "ada"))
                                .response()
                                .headers()
                                .allValues("Set-Cookie"))
                        .anyMatch(cookie -> cookie.startsWith("easel_session="));

                assertThat(List.of(engines, llm, bucket, provider))
                        .allSatisfy(server -> assertThat(server.requests(".*"))
                                .extracting(request -> request.header("Via"))
                                .containsOnly("proxy"));
                assertThat(proxy.requests("POST /api/(chat|jobs)"))
                        .extracting(FakeServer.Request::line)
                        .contains("POST /api/chat", "POST /api/jobs");
                assertThat(proxy.requests(".*"))
                        .extracting(request -> request.header("Proxy-Authorization"))
                        .containsOnly("Basic bWU6cEBzcw==");
                assertThat(easel.storedText()).doesNotContain("p%40ss", "p@ss");
            }
        }
    }

    private static void relay(FakeServer.Request request) throws IOException, InterruptedException {
        URI target = request.exchange().getRequestURI();
        assertThat(target).hasHost("127.0.0.1");
        HttpRequest.Builder onward = HttpRequest.newBuilder(target)
                .header("Via", "proxy")
                .method(request.exchange().getRequestMethod(), HttpRequest.BodyPublishers.ofByteArray(request.bytes()));
        request.exchange().getRequestHeaders().keySet().stream()
                .filter(name -> name.matches("(?i)authorization|content-type|x-.*"))
                .forEach(name -> onward.header(name, request.header(name)));
        HttpResponse<byte[]> reply = RELAY.send(onward.build(), HttpResponse.BodyHandlers.ofByteArray());
        request.with("Content-Type", reply.headers().firstValue("Content-Type").orElse("text/plain"))
                .reply(reply.statusCode(), reply.body());
    }
}
