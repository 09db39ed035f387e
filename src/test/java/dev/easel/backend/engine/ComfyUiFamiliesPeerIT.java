package dev.easel.backend.engine;

import static dev.easel.testing.TestPictures.gradient;
import static dev.easel.testing.TestPictures.mask;
import static dev.easel.testing.TestPictures.message;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.picture.Pixels;
import dev.easel.testing.ChatReply;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The families on the ComfyUI at {@code -Dcomfyui.url}, whose folder {@code random_comfyui_models.py} has filled. */
@Tag("peers")
@EnabledIfSystemProperty(named = "comfyui.url", matches = ".+")
class ComfyUiFamiliesPeerIT extends ServiceTest {
    private static final String URL = System.getProperty("comfyui.url");
    /** ComfyUI checks a whole graph before it opens the first empty file. */
    private static final String ACCEPTED = "ComfyUI failed in the node `\\w+Loader\\w*`";

    @BeforeAll
    static void start() throws IOException {
        share("engine:, forge_url:, comfyui_url: '%s', generation_timeout: 600".formatted(URL));
    }

    static Stream<Arguments> graphs() {
        return TestHomes.catalogue(Path.of("target/families")).families().stream()
                .filter(family -> family.download().isPresent())
                .flatMap(family -> Stream.of(false, true)
                        .filter(editing -> !editing || family.editPictures() > 0)
                        .map(editing -> Arguments.of(family.name(), editing)));
    }

    @ParameterizedTest
    @MethodSource("graphs")
    void acceptsTheGraphOf(String family, boolean editing) {
        String options = " ge=c stp=1 mdl=%s a fox <lora:ink>".formatted(family);
        ChatReply reply = editing
                ? send(message("img:edit" + options, gradient(64, 64), gradient(32, 64)))
                : send("img sz=64" + options);
        assumeFalse(reply.content().contains("which this ComfyUI lacks. Update ComfyUI to"), reply.content());
        if (reply.pngs().isEmpty()) {
            assertThat(reply.content()).containsPattern(ACCEPTED);
        } else {
            assertThat(reply.size()).isEqualTo("64x64");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"klein", "z_image"})
    void drawsRepaintsAndInpaints(String model) {
        String options = " stp=2 sd=1 mdl=%s a fox".formatted(model);
        ChatReply drawn = send("img sz=96x64" + options);
        assertThat(drawn.size()).isEqualTo("96x64");
        assertThat(drawn.statuses()).contains("Drawing: step 2/2");
        assertThat(Pixels.of(send(drawn.repeatCommand()).picture())).isEqualTo(Pixels.of(drawn.picture()));

        BufferedImage repainted =
                send(message("img:edit dns=0.6" + options, gradient(96, 64))).picture();
        BufferedImage inpainted = send(message("img:edit dns=0.6" + options, gradient(96, 64), mask(96, 64)))
                .picture();
        assertThat(Pixels.of(repainted))
                .hasSize(96 * 64)
                .isNotEqualTo(Pixels.of(drawn.picture()))
                .isNotEqualTo(Pixels.of(inpainted));
    }

    @Test
    void everyReferenceAndLoraChangesKleinsEdit() {
        String command = "img:edit stp=2 sd=1 mdl=klein make it winter";
        BufferedImage picture = gradient(96, 64);
        BufferedImage other = TestPictures.painted(96, 64, (x, y) -> x * y * 997);
        assertThat(Stream.of(
                                message(command, picture),
                                message(command, other),
                                message(command, picture, other),
                                message(command, picture, mask(96, 64)),
                                message(command + " <lora:ink>", picture))
                        .map(content -> Arrays.hashCode(Pixels.of(send(content).picture()))))
                .doesNotHaveDuplicates();
    }

    @Test
    void takesEverySamplerAndSchedulerThatItLists() {
        Http comfy = new Http(URL, Map.of());
        JsonNode inputs = comfy.get("/object_info/KSampler").ok().at("/KSampler/input/required");
        for (String input : new String[] {"sampler_name", "scheduler"}) {
            assertThat(Json.items(inputs.path(input).path(0)).map(Json::text))
                    .isNotEmpty()
                    .allSatisfy(name -> {
                        assertThat(send("img ge=c mdl=chroma a fox %s=%s".formatted(input, name))
                                        .content())
                                .containsPattern(ACCEPTED);
                        assertThat(comfy.get("/history?max_items=1").ok().findValuesAsText(input))
                                .containsExactly(name);
                    });
        }
    }
}
