package dev.easel.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** The real Open WebUI, offline, with an admin, and Easel and a chat model as its connections. */
public final class OpenWebUi implements AutoCloseable {
    public final Http admin;
    private final Http anonymous;
    private final Child process;

    /** With an admin and the chat model's connection alone, unless the settings say otherwise. */
    public OpenWebUi(int port, FakeLlm llm, Map<String, String> settings) throws IOException, InterruptedException {
        Path data = Child.scratch("open-webui");
        Map<String, String> environment = new HashMap<>(Map.of(
                "DATA_DIR",
                data.toString(),
                "WEBUI_SECRET_KEY",
                "a-secret-for-this-test-and-nothing-else",
                "OFFLINE_MODE",
                "true",
                "ENABLE_OLLAMA_API",
                "false",
                "RAG_EMBEDDING_ENGINE",
                "openai",
                "RAG_OPENAI_API_BASE_URL",
                llm.url() + "/v1",
                "RAG_OPENAI_API_KEY",
                "none",
                "OPENAI_API_BASE_URLS",
                llm.url() + "/v1",
                "OPENAI_API_KEYS",
                "none"));
        environment.putAll(Map.of(
                "ANONYMIZED_TELEMETRY",
                "false",
                "SCARF_NO_ANALYTICS",
                "true",
                "ENABLE_VERSION_UPDATE_CHECK",
                "false",
                "ENABLE_COMMUNITY_SHARING",
                "false"));
        // Compiling it anew takes most of its start.
        environment.put("PYTHONDONTWRITEBYTECODE", "");
        environment.putAll(settings);
        anonymous = new Http("http://127.0.0.1:" + port, Map.of());
        process = new Child(
                        List.of(
                                Peer.install("open-webui").program("open-webui"),
                                "serve",
                                "--host",
                                "127.0.0.1",
                                "--port",
                                String.valueOf(port)),
                        environment,
                        data.resolve("server.log"))
                .awaitAnswer(anonymous, "/health");
        admin = signedIn(anonymous
                .post(
                        "/api/v1/auths/" + (settings.containsKey("WEBUI_ADMIN_EMAIL") ? "signin" : "signup"),
                        account("admin"))
                .ok());
    }

    public OpenWebUi(RunningEasel easel, FakeLlm llm) throws IOException, InterruptedException {
        this(
                Child.freePort(),
                llm,
                Map.of(
                        "OPENAI_API_BASE_URLS",
                        easel.url() + "/v1;" + llm.url() + "/v1",
                        "OPENAI_API_KEYS",
                        RunningEasel.KEY + ";none"));
        publish("easel", "chatty");
    }

    public void publish(String... models) {
        for (String model : models) {
            admin.post("/api/v1/models/create", """
                    {"id": "%1$s", "name": "%1$s", "meta": {}, "params": {},
                     "access_grants": [{"principal_type": "user", "principal_id": "*", "permission": "read"}]}""".formatted(model)).ok();
        }
        admin.get("/api/models?refresh=true").ok();
    }

    public Http addUser(String name) {
        return signedIn(admin.post("/api/v1/auths/add", account(name)).ok());
    }

    public static Map<String, String> account(String name) {
        return Map.of("name", name, "email", name + "@example.com", "password", "a-test-password", "role", "user");
    }

    public static String tokenOf(Http user) {
        return user.headers().get("Authorization").substring("Bearer ".length());
    }

    private Http signedIn(JsonNode account) {
        return anonymous.with("Authorization", "Bearer " + account.path("token").asText());
    }

    /** One chat, driven as the browser drives it. */
    public static final class Chat {
        private final Http user;
        private final String model;
        private String id;
        private String lastMessage;
        private final List<Map<String, String>> attached = new ArrayList<>();

        public Chat(Http user, String model) {
            this.user = user;
            this.model = model;
        }

        /** To the next message. */
        public Chat attach(BufferedImage picture) {
            attached.add(Map.of(
                    "type", "image", "url", "data:image/png;base64," + TestPictures.base64(Pictures.png(picture))));
            return this;
        }

        /** Uploads a file that is not a picture, for the next message. */
        public Chat attach(String name, String text) {
            String form =
                    "--cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"%s\"\r\n\r\n%s\r\n--cut--\r\n";
            String file = user.with("Content-Type", "multipart/form-data; boundary=cut")
                    .post("/api/v1/files/?process=false", form.formatted(name, text))
                    .ok()
                    .path("id")
                    .asText();
            attached.add(Map.of("type", "file", "id", file, "url", file, "name", name));
            return this;
        }

        public JsonNode say(String text) {
            return say(text, Map.of());
        }

        /** Gives the reply as a reload finds it. */
        public JsonNode say(String text, Map<String, ?> extra) {
            String question = UUID.randomUUID().toString();
            String answer = UUID.randomUUID().toString();
            ObjectNode body = Json.object()
                    .put("model", model)
                    .put("stream", true)
                    .put("id", answer)
                    .put("parent_id", lastMessage)
                    .put("chat_id", id)
                    .put("session_id", "test");
            body.putArray("messages").addObject().put("role", "user").put("content", text);
            ObjectNode message = body.putObject("user_message")
                    .put("id", question)
                    .put("parentId", lastMessage)
                    .put("role", "user")
                    .put("content", text)
                    .put("timestamp", 1);
            message.putArray("childrenIds").add(answer);
            message.putArray("models").add(model);
            message.set("files", Json.tree(attached));
            attached.clear();
            extra.forEach((key, value) -> body.set(key, Json.tree(value)));
            id = user.post("/api/chat/completions", body).ok().path("chat_id").asText(id);
            lastMessage = answer;
            return await().atMost(Duration.ofMinutes(5))
                    .pollInterval(Duration.ofMillis(400))
                    .until(
                            () -> stored().at("/chat/history/messages/" + answer),
                            reply -> reply.path("done").asBoolean() || reply.hasNonNull("error"));
        }

        public JsonNode stored() {
            return user.get("/api/v1/chats/" + id).ok();
        }

        public byte[] picture(JsonNode reply) {
            assertThat(reply.path("files")).as(reply.toString()).hasSize(1);
            return user.get(reply.at("/files/0/url").asText()).bytes();
        }
    }

    @Override
    public void close() {
        process.close();
    }
}
