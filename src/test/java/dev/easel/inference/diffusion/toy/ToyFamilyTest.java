package dev.easel.inference.diffusion.toy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.backend.engine.local.LocalStudio;
import dev.easel.backend.library.Models;
import dev.easel.base.Json;
import dev.easel.base.picture.Pixels;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.Plan;
import dev.easel.settings.option.Size;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No line of the main sources knows {@link ToyFamily}, and yet the library lists it and every mode draws with it. */
class ToyFamilyTest {
    private static final int RED = 0xFFFF0000;
    private static final int BLUE = 0xFF0000FF;

    @TempDir
    static Path folder;

    @AutoClose
    static LocalStudio studio;

    @BeforeAll
    static void writeModel() throws IOException {
        write("crayon", 1, -1, -1, -1, -1, 1);
        write("soot", -1, -1, -1, -1, -1, -1);
        studio = new LocalStudio(folder.resolve("home"), folder.resolve("models"), () -> Long.MAX_VALUE);
    }

    private static void write(String name, float... twoColours) throws IOException {
        ByteBuffer palette = ByteBuffer.allocate(24).order(ByteOrder.LITTLE_ENDIAN);
        palette.asFloatBuffer().put(twoColours);
        TinyCheckpoint.writeRaw(
                folder.resolve("models/" + name + ".safetensors"),
                Json.write(Map.of(
                        ToyFamily.PALETTE,
                        Map.of("dtype", "F32", "shape", List.of(2, 3), "data_offsets", List.of(0, 24)))),
                palette.array());
    }

    @Test
    void aBlackPictureIsNotDelivered() {
        assertThatThrownBy(() -> studio.picture("img mdl=soot sz=24 stp=1 cs=1 even"))
                .hasMessageContaining("a black picture");
    }

    @Test
    void theLibraryListsIt() {
        assertThat(studio.list())
                .filteredOn(entry -> entry.name().equals("crayon"))
                .extracting(Models.Entry::family)
                .containsExactly("toy");
    }

    @ParameterizedTest
    @ValueSource(strings = {"smp=e", "smp=\"DPM++ 2M\"", "hr=2 hru=Latent", "hr=2 hru=Lanczos"})
    void itDrawsWhatThePromptSays(String options) {
        assertThat(Pixels.of(studio.picture("img mdl=crayon sz=48 stp=3 cs=1 " + options + " even")))
                .containsOnly(RED);
        assertThat(Pixels.of(studio.picture("img mdl=crayon sz=48 stp=3 cs=1 " + options + " odd")))
                .containsOnly(BLUE);
    }

    @Test
    void itInpaints() {
        BufferedImage red = studio.picture("img mdl=crayon sz=96 stp=2 cs=1 even");
        BufferedImage mask = TestPictures.painted(96, 96, (x, y) -> x < 48 ? 0xFFFFFF : 0);

        BufferedImage halves = studio.picture(
                "img:edit mdl=crayon stp=2 cs=1 odd", Optional.of(new Source(red, Optional.of(mask), List.of())));

        assertThat(List.of(halves.getRGB(20, 48), halves.getRGB(70, 48))).containsExactly(BLUE, RED);
    }

    @Test
    void thePlanFollowsWhatItDeclares() {
        Plan plan = studio.plan("img mdl=crayon sz=100 clip_skip=2 even", Optional.empty());

        assertThat(plan.images().get(0).settings().size()).isEqualTo(new Size(96, 96));
        assertThat(plan.warnings()).singleElement().asString().contains("cannot honour `clip_skip=`");
    }

    @Test
    void aPromptIsEncodedOnce() {
        studio.picture("img mdl=crayon sz=24 stp=1 cs=1 sd=1 never seen before");
        assertThat(studio.progress().statuses).contains("Reading the prompt");

        studio.picture("img mdl=crayon sz=24 stp=1 cs=1 sd=2 never seen before");
        assertThat(studio.progress().statuses).doesNotContain("Reading the prompt");
    }
}
