package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The certified OpenID Connect provider for Node.js, from npm. */
public final class RealProvider {
    private static final String PACKAGE = "oidc-provider@8.8.1";

    private RealProvider() {}

    /** Easel's settings for a provider on that port, which need not run yet. */
    public static Map<String, String> settings(int port) {
        return Map.of(
                "EASEL_OIDC_ISSUER", "http://127.0.0.1:" + port,
                "EASEL_OIDC_NAME", "Home ID",
                "EASEL_OIDC_CLIENT_ID", "easel",
                "EASEL_OIDC_CLIENT_SECRET", "a-made-up-secret",
                "EASEL_OIDC_ALLOWED", "example.com");
    }

    public static Child start(int port, String easelUrl) throws IOException, InterruptedException {
        Path folder = Child.scratch("provider");
        Process install = new ProcessBuilder(
                        "npm",
                        "install",
                        "--prefix",
                        folder.toString(),
                        "--prefer-offline",
                        "--ignore-scripts",
                        "--no-audit",
                        "--no-fund",
                        "--no-update-notifier",
                        PACKAGE)
                .redirectErrorStream(true)
                .start();
        String output = new String(install.getInputStream().readAllBytes(), UTF_8);
        assertThat(install.waitFor()).as(output).isZero();
        Path script = Files.copy(Path.of("src/test/node/provider.mjs"), folder.resolve("provider.mjs"));
        return new Child(
                        List.of("node", script.toString(), String.valueOf(port), easelUrl + "/sign-in/oidc"),
                        Map.of(),
                        folder.resolve("server.log"))
                .awaitAnswer(new Http("http://127.0.0.1:" + port, Map.of()), "/.well-known/openid-configuration");
    }
}
