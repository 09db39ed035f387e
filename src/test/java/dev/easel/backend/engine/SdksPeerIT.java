package dev.easel.backend.engine;

import static dev.easel.testing.TestPictures.gradient;
import static dev.easel.testing.TestPictures.mask;
import static dev.easel.testing.TestPictures.message;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeServer;
import dev.easel.testing.Peer;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("peers")
class SdksPeerIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        share("engine: local, steps: 2");
    }

    @Test
    void openAisSdkDrivesTheChatAndImagesRoutes() throws Exception {
        JsonNode result =
                Json.parse(Peer.install("sdks").python("sdk_client.py", "easel", easel.url(), RunningEasel.KEY));

        assertThat(result.at("/models/0").asText()).isEqualTo("easel");
        assertThat(List.of(result.path("chat").asText(), result.path("stream").asText()))
                .allMatch(text -> text.contains("![picture](http") && text.contains("DETAILS"));
        assertThat(List.of(result.path("generated"), result.path("edited"), result.path("edited_list")))
                .hasToString("[[[96,64],[96,64]], [[64,48]], [[64,48]]]");
        assertThat(easel.withoutKey()
                        .get(result.path("link").asText())
                        .picture()
                        .getWidth())
                .isEqualTo(64);
        assertThat(result.path("error").asText()).isEqualTo("bad_value");
    }

    @Test
    void easelSendsWhatTheVendorsSdksSend() throws Exception {
        Peer.install("sdks").python("sdk_client.py", "vendors", servers.url());
        List<Object> theirs =
                servers.drawings().stream().map(SdksPeerIT::essence).toList();
        servers.reset();

        Stream.of(
                        "img ge=o sz=1536x1024 +h a fox",
                        "img mdl=d3 ar=16:9 stl=v a fox",
                        message("img:edit ge=o sz=1024 a fox", gradient(64, 48), mask(64, 48)),
                        message("img:edit ge=o sz=1024 a fox", gradient(64, 48), gradient(32, 32)),
                        "img ge=g sz=2560x1440 a fox",
                        message("img:edit ge=g sz=2560x1440 a fox", gradient(64, 48)))
                .forEach(content -> ChatReply.of(easel.nobody(), content));

        assertThat(theirs).hasSize(6);
        assertThat(servers.drawings().stream().map(SdksPeerIT::essence).toList())
                .isEqualTo(theirs);
    }

    /** Route, key and body, with the pictures' bytes left out and a form's parts sorted. */
    private static Object essence(FakeServer.Request request) {
        String type = request.header("Content-Type");
        // Google's APIs take field names in either case, and its SDK mixes them.
        Object body = type.startsWith("multipart")
                ? Stream.of(new String(request.bytes(), ISO_8859_1).split("--" + type.replaceFirst(".*boundary=", "")))
                        .map(part -> part.replaceFirst("(?s).PNG.*", ""))
                        .sorted()
                        .toList()
                : Json.parse(request.text().replaceAll("iVBOR[^\"]+", "").replace("mime_type", "mimeType"));
        return List.of(request.line(), request.header("Authorization") + request.header("x-goog-api-key"), body);
    }
}
