package dev.easel.backend.engine.remote;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReplyImagesTest {
    @Test
    void aPngIsDecodedFromTheReplysBytesAndAnyOtherReplyIsLeftToTheParser() throws IOException {
        byte[] png = Pictures.png(TestPictures.gradient(48, 32));
        String reply = "{\"info\": \"é\", \"seed\": 4294967295, \"images\": [ \"%s\"], \"image\" : \"%<s\"}"
                .formatted(TestPictures.base64(png));

        JsonNode read = ReplyImages.withPictures(reply.getBytes(UTF_8)).orElseThrow();

        assertThat(List.of(read.at("/images/0"), read.path("image"))).allMatch(JsonNode::isBinary);
        assertThat(read.path("image").binaryValue()).isEqualTo(png);
        assertThat(Json.parse(read.toString())).isEqualTo(Json.parse(reply));
        assertThat(ReplyImages.withPictures(reply.getBytes(UTF_16LE))).contains(Json.parse(reply));
        assertThat(List.of("", "<html>", reply.substring(0, 100), reply.replace("Ggo", "Ggo\\n")))
                .allMatch(
                        other -> ReplyImages.withPictures(other.getBytes(UTF_8)).isEmpty());
    }
}
