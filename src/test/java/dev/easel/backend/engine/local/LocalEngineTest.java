package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.easel.base.Hashes;
import dev.easel.base.Pictures;
import dev.easel.base.Resources;
import dev.easel.base.picture.Canny;
import dev.easel.base.picture.Pixels;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.onnx.Exports;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyCheckpoint;
import java.awt.image.BufferedImage;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** From a typed command to pixels, on `sketch` and on a Forge folder of small models. */
class LocalEngineTest {
    private static final long PLENTY = 16_000_000_000L;

    @TempDir
    static Path folder;

    @AutoClose
    static LocalStudio studio;

    private static final AtomicLong MEMORY = new AtomicLong(PLENTY);

    @BeforeAll
    static void fillForge() throws IOException {
        Path forge = folder.resolve("forge");
        TinyCheckpoint.writeLibrary(
                forge, path -> path.matches("(small|small-xl|control|control-xl|taesd)/.*|xl-kohya.safetensors"));
        TestFiles.write(forge.resolve("Lora/ink.safetensors"), Resources.bytes("golden/ink.safetensors"));
        Files.move(forge.resolve("control"), forge.resolve("canny-15"));
        Files.move(forge.resolve("control-xl"), forge.resolve("canny-xl"));
        Files.writeString(forge.resolve("Lora/pointer.safetensors"), "version https://git-lfs.github.com/spec/v1");
        Files.writeString(forge.resolve("old.ckpt"), "PK..");
        Exports.write(forge.resolve("exported"), "Tanh");
        TinyCheckpoint.writeShapes(
                forge.resolve("Lora/partly.safetensors"),
                Map.of(
                        "lora_unet_conv_in.lora_down.weight",
                        List.of(1, 4, 3, 3),
                        "lora_unet_conv_in.lora_up.weight",
                        List.of(32, 1, 1, 1),
                        "lora_unet_conv_in.diff_b",
                        List.of(32)));
        studio = new LocalStudio(folder.resolve("home"), forge, MEMORY::get);
    }

    @AfterEach
    void restore() {
        studio.valves = Valves.DEFAULTS;
        MEMORY.set(PLENTY);
    }

    @ParameterizedTest
    @ValueSource(strings = {"sd=1 desert at sunset", "sd=2 city at sunset"})
    void aTrainedLoraTurnsThePictureBlueInStepWithItsStrength(String scene) {
        List<Double> blueness = Stream.of("0", "0.3", "0.6", "1")
                .map(strength -> blueOverRed(picture("stp=6 sz=192 <lora:blue_ink:" + strength + "> " + scene)))
                .toList();

        System.out.println("parity: blueness by strength " + blueness);
        for (int i = 1; i < blueness.size(); i++) {
            assertThat(blueness.get(i)).isGreaterThan(blueness.get(i - 1) + 10);
        }
        assertThat(blueness.get(0)).isNegative();
        assertThat(blueness.get(3)).isGreaterThan(40);
        assertThat(studio.progress().warnings).isEmpty();
    }

    @Test
    void aPictureCarriesForgesHashesOfWhatWasUsed() {
        byte[] ink = Resources.bytes("golden/ink.safetensors");
        int data = 8 + (int) ByteBuffer.wrap(ink).order(ByteOrder.LITTLE_ENDIAN).getLong();

        assertThat(draw("stp=1 sz=64 <lora:blue_ink> <lora:absent> sea", Optional.empty())
                        .hashes())
                .isEqualTo(new Drawing.FileHashes(
                        Hashes.sha256(Resources.bytes("sketch/unet/diffusion_pytorch_model.safetensors")),
                        Map.of("blue_ink", Hashes.sha256(Arrays.copyOfRange(ink, data, ink.length)))));
    }

    @ParameterizedTest
    @CsvSource({
        "inc, has no LoRA named `inc`. Did you mean `ink`?",
        "xl-kohya, It was made for SDXL",
        "pointer, Git LFS pointer",
        "n, could be"
    })
    void aLoraThatCannotBeUsedIsSkippedWithAWarning(String name, String reason) {
        int[] plain = Pixels.of(picture("stp=1 sz=64 sd=1 sea"));

        assertThat(Pixels.of(picture("stp=1 sz=64 sd=1 sea <lora:" + name + ">")))
                .isEqualTo(plain);
        assertThat(studio.progress().warnings).singleElement().asString().contains("is skipped", reason);
    }

    @Test
    void unmatchedKeysAreReported() {
        picture("stp=1 sz=64 <lora:partly:0.1> sea");

        assertThat(studio.progress().warnings).singleElement().asString().startsWith("1 of the 3 keys");
    }

    @Test
    void valvesScaleAndCapStrengthsButNotTheCommandThatRepeatsThem() {
        studio.valves = studio.valves.with(Layer.FILE, Map.of("lora_scale", "0.7", "max_lora_strength", "1"));
        Plan plan = plan("<lora:ink:unet=-3:te=0.8> sea", Optional.empty());

        assertThat(plan.images().get(0).settings().loras()).containsExactly(new Settings.Lora("ink", -1, 0.56));
        assertThat(plan.warnings()).singleElement().asString().contains("`max_lora_strength`");
        assertThat(CommandWriter.write(RepeatCommand.of(plan, plan.images().get(0))))
                .contains("<lora:ink:0.8:-3>");
    }

    @Test
    void aHeavierWordCountsForMore() {
        ToDoubleFunction<String> brightness = prompt -> IntStream.of(Pixels.of(picture("stp=6 sz=128 sd=1 " + prompt)))
                .map(pixel -> pixel >> 8 & 0xFF)
                .average()
                .orElseThrow();

        assertThat(brightness.applyAsDouble("city (night:1.5) (day:0.5)"))
                .isLessThan(brightness.applyAsDouble("city (night:0.5) (day:1.5)") - 30);
    }

    @Test
    void inpaintingChangesOnlyTheMaskedPartOfAPictureOfAnySize() {
        BufferedImage day = Pictures.resize(picture("stp=6 sd=1 desert by day"), 403, 397);
        BufferedImage mask = InpaintCropTest.box(day, 150, 40, 120, 100);

        BufferedImage result = Pictures.decode(
                draw(":edit stp=8 sd=1 dns=1 sea at night", Optional.of(new Source(day, Optional.of(mask), List.of())))
                        .png());

        int[] before = Pixels.of(day);
        int[] after = Pixels.of(result);
        int[] masked = Pixels.of(mask);
        Map<Boolean, Double> change = IntStream.range(0, before.length)
                .boxed()
                .collect(Collectors.partitioningBy(
                        i -> Pixels.isMasked(masked[i]),
                        Collectors.averagingInt(i -> Math.abs((before[i] & 0xFF) - (after[i] & 0xFF)))));
        assertThat(IntStream.range(0, before.length).filter(i -> !Pixels.isMasked(masked[i]) && before[i] != after[i]))
                .isEmpty();
        assertThat(change.get(true)).isGreaterThan(20);
    }

    @ParameterizedTest
    @ValueSource(strings = {"Latent", "lanczos"})
    void highResKeepsThePictureAndEnlargesIt(String upscaler) {
        BufferedImage small = picture("stp=6 sz=128x96 sd=3 sea at sunset");

        BufferedImage large = picture("stp=6 sz=128x96 sd=3 hr=1.5 dns=0.35 hru=" + upscaler + " sea at sunset");

        assertThat(studio.progress().statuses).contains("Drawing: step 8/8");
        assertThat(new Size(large.getWidth(), large.getHeight())).isEqualTo(new Size(192, 144));
        assertThat(distance(Pictures.resize(large, 128, 96), small))
                .isLessThan(distance(picture("stp=6 sz=128x96 sd=4 sea at sunset"), small));
    }

    @ParameterizedTest
    @CsvSource({"small, canny-15", "small-xl, canny-xl"})
    void cannyFindsTheFamilysControlNetAndDrawsItsEdges(String model, String controlNet) {
        BufferedImage photo = Pictures.decode(Resources.bytes("golden/tiny/2.png"));
        BiFunction<String, BufferedImage, byte[]> guided = (control, hint) -> draw(
                        "mdl=" + model + " stp=2 cs=1 sd=1 sea ctl=" + control, TestPictures.source(hint))
                .png();

        assertThat(guided.apply("canny", photo))
                .isEqualTo(guided.apply(controlNet, Canny.edges(photo)))
                .isNotEqualTo(guided.apply(controlNet, photo));
    }

    @ParameterizedTest
    @ValueSource(strings = {"vae=taesd", "clip_skip=2"})
    void anOptionOfTheLocalEngineChangesThePictureAndIsRepeated(String option) {
        String plain = "mdl=small stp=1 cs=1 sz=64 sd=1 sea";
        Plan plan = plan(plain + " " + option, Optional.empty());

        assertThat(distance(picture(plain + " " + option), picture(plain))).isGreaterThan(1);
        assertThat(CommandWriter.write(RepeatCommand.of(plan, plan.images().get(0))))
                .contains(option);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            smp=res_multistep | has no `res_multistep`. Choose with `smp=` among Euler, Euler a, Heun, LMS
            sch=bong_tangent | Beta, Align Your Steps, Polyexponential
            hru=4x-Ultra | among Latent
            mdl=old      | is a pickle
            mdl=ink      | is a LoRA, not a checkpoint
            vae=none     | has no VAE named `none`
            mdl=sd-turbo | An admin can download it with `img:pull sd-turbo`
            """)
    void whatItLacksIsRefusedInWords(String option, String message) {
        assertThatThrownBy(() -> picture("sz=64 stp=1 sea " + option)).hasMessageContaining(message);
    }

    @Test
    void anOnnxExportRepeatsAnEditAndSaysWhyItTakesNoLora() {
        Optional<Source> source = TestPictures.source(TestPictures.gradient(64, 64));
        String command = ":edit mdl=exported dns=0.8 stp=4 sd=1 <lora:ink> ctl=canny ";

        assertThat(draw(command + "sea", source).png())
                .isEqualTo(draw(command + "sea", source).png())
                .isNotEqualTo(draw(command + "a city at night", source).png());
        assertThat(plan(command + "sea", source).warnings())
                .hasSize(2)
                .allMatch(warning -> warning.contains("need safetensors"));
    }

    @Test
    void aModelNamedLikeAShortcutIsStillItselfWhenItIsRepeated() throws IOException {
        Sketch.unpack(folder.resolve("forge/flux"));

        assertThat(draw("mdl=flux.safetensors sz=16 stp=1 sea", Optional.empty())
                        .model())
                .isEqualTo("flux.safetensors");
    }

    @Test
    void anOnnxExportGetsSidesThatHalveEvenly() {
        assertThat(draw("mdl=exported stp=2 sz=136x56 hr=1.4 sea", Optional.empty())
                        .size())
                .isEqualTo(new Size(192, 64));
    }

    @Test
    void aModelThatAnotherEngineMayHaveKeepsItsSampler() {
        assertThat(plan("mdl=juggernaut smp=r sea", Optional.empty())
                        .images()
                        .get(0)
                        .settings()
                        .sampler())
                .isEqualTo("Restart");
    }

    @Test
    void shortOfMemoryTheVaeWorksInTilesAndSaysSo() {
        BufferedImage whole = picture("stp=4 sz=384x296 sd=1 mountains by day");
        MEMORY.set(700_000_000);

        BufferedImage tiled = picture("stp=4 sz=384x296 sd=1 mountains by day");

        assertThat(studio.progress().warnings).singleElement().asString().contains("tiles of 256 pixels");
        assertThat(distance(tiled, whole)).isPositive().isLessThan(15);
    }

    @Test
    void aModelStaysUntilAnotherNeedsItsRoomOrItHasBeenIdle() {
        Predicate<String> loads = model -> {
            picture("stp=1 cs=1 sz=16 sea mdl=" + model);
            return studio.progress().statuses.contains("Loading " + model);
        };
        studio.close();

        assertThat(Stream.of("sketch", "small", "sketch").map(loads::test)).containsExactly(true, true, false);
        MEMORY.set(1_000_000_000);
        assertThat(Stream.of("small", "sketch", "sketch").map(loads::test)).containsExactly(false, true, false);
        studio.valves = studio.valves.with(Layer.FILE, Map.of("model_idle_minutes", "1"));
        picture("stp=1 cs=1 sz=16 sea");
        await().pollInterval(Duration.ofMillis(1500))
                .atMost(Duration.ofMinutes(1))
                .until(() -> loads.test("sketch"));
    }

    @Test
    void theWeightCacheMendsACutFileAndKeepsToItsValve() throws IOException {
        Path home = folder.resolve("other-home");
        File converted = home.resolve("cache/weights").toFile();
        String command = "img mdl=small stp=1 cs=1 sz=16 sd=1 sea";
        int[] first;
        try (LocalStudio other = new LocalStudio(home, folder.resolve("forge"), () -> PLENTY)) {
            first = Pixels.of(other.picture(command));
        }
        assertThat(converted.listFiles()).isNotEmpty();
        for (File file : converted.listFiles()) {
            Files.write(file.toPath(), Arrays.copyOf(Files.readAllBytes(file.toPath()), 1000));
        }
        Map<String, String> none = Map.of("EASEL_WEIGHT_CACHE_GB", "0");

        try (LocalStudio other = new LocalStudio(home, folder.resolve("forge"), () -> PLENTY, none)) {
            assertThat(Pixels.of(other.picture(command))).isEqualTo(first);
        }
        assertThat(converted.listFiles()).isEmpty();
    }

    private static Plan plan(String command, Optional<Source> source) {
        return studio.plan(typed(command), source);
    }

    private static Drawing draw(String command, Optional<Source> source) {
        return studio.draw(typed(command), source);
    }

    private static String typed(String command) {
        return (command.startsWith(":") ? "img" : "img ") + command;
    }

    private BufferedImage picture(String command) {
        return Pictures.decode(draw(command, Optional.empty()).png());
    }

    private static double blueOverRed(BufferedImage picture) {
        return IntStream.of(Pixels.of(picture))
                .map(pixel -> (pixel & 0xFF) - (pixel >> 16 & 0xFF))
                .average()
                .orElseThrow();
    }

    private static double distance(BufferedImage first, BufferedImage second) {
        int[] ours = Pixels.of(first);
        int[] theirs = Pixels.of(second);
        return IntStream.range(0, ours.length)
                .map(i -> Math.abs((ours[i] >> 8 & 0xFF) - (theirs[i] >> 8 & 0xFF)))
                .average()
                .orElseThrow();
    }
}
