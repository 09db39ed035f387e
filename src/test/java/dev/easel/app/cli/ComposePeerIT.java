package dev.easel.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.Child;
import dev.easel.testing.FakeBucket;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Http;
import dev.easel.testing.Launcher;
import dev.easel.testing.OpenWebUi;
import dev.easel.testing.Postgres;
import dev.easel.testing.RunningEasel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The settings of {@code docker-compose.yml} as plain processes, with each service's name turned into a port on loopback. */
@Tag("peers")
class ComposePeerIT {
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{(\\w+):([-+?])([^}]*)}");

    private final Map<String, String> dotEnv = new HashMap<>(Map.of(
            "EASEL_API_KEY",
            RunningEasel.KEY,
            "EASEL_SECRET_KEY",
            "a-secret",
            "EASEL_USER_JWT_SECRET",
            "a-secret-of-at-least-thirty-two-bytes",
            "WEBUI_SECRET_KEY",
            "another-secret-of-thirty-two-bytes",
            "ADMIN_EMAIL",
            OpenWebUi.account("admin").get("email"),
            "ADMIN_PASSWORD",
            OpenWebUi.account("admin").get("password"),
            "OLLAMA_MODEL",
            "seer"));
    private final Map<String, String> addresses = new HashMap<>();

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theServicesComeUpConnected(boolean cluster, @TempDir Path folder) throws Exception {
        JsonNode services = Json.tree(
                        new org.yaml.snakeyaml.Yaml().<Object>load(Files.readString(Path.of("docker-compose.yml"))))
                .path("services");
        int webUiPort = Child.freePort();
        try (FakeLlm ollama = new FakeLlm();
                FakeBucket bucket = new FakeBucket()) {
            if (cluster) {
                dotEnv.put("CLUSTER_PASSWORD", Postgres.PASSWORD);
            }
            addresses.putAll(Map.of(
                    "http://ollama:11434",
                    ollama.url(),
                    "http://s3:8333",
                    bucket.url(),
                    "http://open-webui:8080",
                    "http://127.0.0.1:" + webUiPort,
                    "postgres:5432/easel",
                    Postgres.newDatabase().replaceFirst(".*@", "")));
            try (RunningEasel easel = new RunningEasel(environmentOf(services.path("easel")));
                    RunningEasel second =
                            cluster ? new RunningEasel(environmentOf(services.path("second-node"))) : null) {
                addresses.put("http://easel:9099", easel.url());
                try (OpenWebUi webUi = new OpenWebUi(webUiPort, ollama, environmentOf(services.path("open-webui")))) {
                    Launcher connect = Launcher.in(folder);
                    connect.environment().putAll(environmentOf(services.path("connect")));
                    connect.run(Json.items(services.at("/connect/command"))
                                    .map(this::resolved)
                                    .toArray(String[]::new))
                            .ok();

                    Http user = webUi.addUser("plain");
                    OpenWebUi.Chat chat = new OpenWebUi.Chat(user, "easel");
                    JsonNode reply = chat.say("img sz=64 stp=2 city");

                    assertThat(chat.picture(reply)).isNotEmpty();
                    assertThat(reply.path("sources").toString()).contains("100/100");
                    assertThat((cluster ? second : easel)
                                    .as(user.get("/api/v1/auths/")
                                            .ok()
                                            .path("id")
                                            .asText())
                                    .gallery())
                            .hasSize(1);
                    // The other is the picture that connect drew.
                    assertThat(bucket.objects).hasSize(cluster ? 2 : 0);
                }
            }
        }
    }

    private Map<String, String> environmentOf(JsonNode service) {
        return service.path("environment")
                .propertyStream()
                .collect(Collectors.toMap(Map.Entry::getKey, variable -> resolved(variable.getValue())));
    }

    private String resolved(JsonNode value) {
        String text = VARIABLE.matcher(value.asText()).replaceAll(variable -> {
            Optional<String> set = Optional.ofNullable(dotEnv.get(variable.group(1)));
            return Matcher.quoteReplacement(
                    switch (variable.group(2)) {
                        case "-" -> set.orElse(variable.group(3));
                        case "+" -> set.isPresent() ? variable.group(3) : "";
                        default -> set.orElseThrow();
                    });
        });
        for (Map.Entry<String, String> address : addresses.entrySet()) {
            text = text.replace(address.getKey(), address.getValue());
        }
        return text;
    }
}
