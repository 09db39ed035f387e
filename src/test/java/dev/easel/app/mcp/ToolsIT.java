package dev.easel.app.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.data.identity.Callers;
import dev.easel.testing.Http;
import dev.easel.testing.McpClient;
import dev.easel.testing.ServiceTest;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tool server, as a model uses it. */
class ToolsIT extends ServiceTest {

    private static Http admin() {
        return easel.admin("boss");
    }

    private static String textOf(JsonNode result) {
        return result.at("/content/0/text").asText();
    }

    @Test
    void toolsDrawEditDescribeAndListForTheirCallerAlone() {
        Http user = easel.as("agent");
        McpClient tools = McpClient.connect(user);
        user.say("img:save slow stp=33");

        JsonNode drawn = tools.call(
                "draw",
                Map.of("prompt", "help", "aspect_ratio", "2:1", "exclude", "cars", "count", 2, "preset", "slow"));
        String id = user.get("/api/images").ok().at("/items/0/id").asText();

        assertThat(drawn.path("content").findValuesAsText("type")).containsExactly("text", "image", "image");
        assertThat(textOf(drawn)).contains("Picture 2 has the id " + id);
        JsonNode sent = sent();
        assertThat(sent.path("steps").asInt()).isEqualTo(33);
        assertThat(sent.path("prompt").asText()).isEqualTo("help");
        assertThat(sent.path("negative_prompt").asText()).startsWith("cars");
        assertThat(sent.path("width").asDouble() / sent.path("height").asInt()).isBetween(1.9, 2.1);

        for (String picture : List.of(id, "", drawn.at("/content/1/data").asText())) {
            assertThat(textOf(tools.call("edit", Map.of("prompt", "at night", "picture", picture, "strength", 0.3))))
                    .contains("Picture 1");
            assertThat(sent().path("denoising_strength").asDouble()).isEqualTo(0.3);
        }
        tools.call(
                "edit",
                Map.of(
                        "prompt",
                        "a moon",
                        "picture",
                        id,
                        "mask",
                        drawn.at("/content/1/data").asText()));
        assertThat(sent().path("mask").asText()).isNotEmpty();
        assertThat(textOf(tools.call("describe", Map.of("picture", id)))).contains("stp=33");
        assertThat(Json.parse(textOf(tools.call("history", Map.of("search", "night"))))
                        .path("pictures"))
                .hasSize(3);

        McpClient other = McpClient.connect(easel.as("other"));
        assertThat(textOf(other.call("describe", Map.of("picture", id)))).contains("no such picture");
        assertThat(Json.parse(textOf(other.call("history", Map.of()))).path("pictures"))
                .isEmpty();
        assertThat(easel.withoutKey().post("/mcp", Map.of()).status()).isEqualTo(401);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            draw    | {"prompt": "img:link"}                       | This tool only draws
            draw    | {"prompt": "img:group kids daily_images=99"} | This tool only draws
            draw    | {"prompt": " "}                              | Say in `prompt`
            draw    | {}                                           | prompt
            draw    | {"prompt": "a fox", "size": "64x64"}         | `size` is not an argument
            draw    | {"prompt": "a fox", "aspect_ratio": "fat"}   | `aspect_ratio` cannot be `fat`
            draw    | {"prompt": "a fox", "count": "many"}         | count
            draw    | {"prompt": "ge=o a fox"}                     | paid engines off
            edit    | {"prompt": "red", "picture": "a/photo.png"}  | Easel opens no address or file
            audit   | {}                                           | no picture yet
            history | {"limit": 500}                               | from 1 to 20
            """)
    void aModelsSlipIsAResultThatSaysWhy(String tool, String arguments, String expected) {
        admin().patch("/api/groups/kids", Map.of("daily_cloud_images", 0)).ok();
        McpClient tools = McpClient.connect(easel.member("clumsy", "kids").with(Callers.ROLE_HEADER, "admin"));

        JsonNode result = tools.call(
                tool, Json.MAPPER.convertValue(Json.parse(arguments), new TypeReference<Map<String, Object>>() {}));

        assertThat(result.path("isError").asBoolean()).isTrue();
        assertThat(textOf(result)).contains(expected);
        assertThat(servers.drawings()).isEmpty();
    }

    @Test
    void aToolReportsProgressAndCanBeCancelled() {
        Http user = easel.as("impatient");
        McpClient tools = McpClient.connect(user);
        CountDownLatch ended = new CountDownLatch(1);
        servers.interception = request -> {
            tools.tell("notifications/cancelled", Map.of("requestId", 1));
            ended.await();
            return false;
        };

        List<JsonNode> messages = tools.ask(
                "tools/call",
                Map.of("name", "draw", "arguments", Map.of("prompt", "a fox"), "_meta", Map.of("progressToken", "p")));
        ended.countDown();

        assertThat(messages.get(0).at("/params/progressToken").asText()).isEqualTo("p");
        assertThat(user.get("/api/jobs").ok().at("/items/0/status").asText()).isEqualTo("cancelled");
    }
}
