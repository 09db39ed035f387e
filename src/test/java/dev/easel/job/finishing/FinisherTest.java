package dev.easel.job.finishing;

import static dev.easel.testing.TestPictures.source;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.backend.engine.local.LocalStudio;
import dev.easel.backend.llm.Reply;
import dev.easel.base.EaselException;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.picture.Pixels;
import dev.easel.base.picture.Resampling;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.vision.detect.Box;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.ModelData;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestPictures;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Typed commands on {@code sketch}, whose own size is 256x256. */
class FinisherTest {
    private static LocalStudio studio;

    @BeforeAll
    static void open(@TempDir Path home) {
        studio = new LocalStudio(
                home, Path.of("src/test/resources/golden/upscalers").toAbsolutePath(), () -> 1L << 34);
    }

    @AfterAll
    static void close() {
        studio.close();
    }

    private static void find(Box... boxes) {
        studio.findWith((picture, thing) -> new Locator.Found("eye", List.of(boxes)));
    }

    @Test
    void detailingChangesNoPixelOutsideItsRegions() {
        BufferedImage before = TestPictures.gradient(203, 117);
        // The second sticks out of the picture.
        find(new Box(40, 30, 70, 70, 1), new Box(185, -5, 215, 25, 1));
        List<Rectangle> regions = List.of(new Rectangle(34, 22, 42, 56), new Rectangle(179, 0, 24, 31));

        Drawing drawing = studio.draw("img:detail stp=2 cs=1 dns=0.9 sea at night", source(before));

        int[] old = Pixels.of(before);
        int[] fresh = Pixels.of(Pictures.decode(drawing.png()));
        List<Integer> changed = IntStream.range(0, old.length)
                .filter(at -> old[at] != fresh[at])
                .boxed()
                .toList();
        assertThat(drawing.size()).isEqualTo(new Size(203, 117));
        assertThat(changed).allMatch(at -> regions.stream().anyMatch(region -> region.contains(at % 203, at / 203)));
        assertThat(regions)
                .allMatch(region -> changed.stream()
                                .filter(at -> region.contains(at % 203, at / 203))
                                .count()
                        > 0.8 * region.width * region.height);
        assertThat(drawing.notes())
                .contains("Detailed `face` at strength 0.9, found by `eye`: 42x56 at 34,22; 24x31 at 179,0");
    }

    @Test
    void anUpscalerSeesAcrossTheEdgesOfAPictureThatTiles() {
        BufferedImage gradient = TestPictures.gradient(64, 64);
        BufferedImage moved = TestPictures.painted(64, 64, (x, y) -> gradient.getRGB((x + 32) % 64, y));
        String command = "img:up +t hru=compact-2x dns=0 sea";

        assertThat(Psnr.between(
                        studio.picture(command, source(gradient)).getSubimage(0, 0, 64, 128),
                        studio.picture(command, source(moved)).getSubimage(64, 0, 64, 128)))
                .isGreaterThan(60);
    }

    @Test
    void aNewPictureStandsWhenNothingCanBeDetailed() {
        BufferedImage plain = studio.picture("img sz=64 stp=1 sd=1 sea");
        studio.findWith((picture, thing) -> {
            if (thing.equals("hand")) {
                throw EaselException.external("no_detector", "Nothing can.");
            }
            return new Locator.Found("eye", List.of());
        });

        assertThat(Pixels.of(studio.picture("img sz=64 stp=1 sd=1 detail=face,hand sea")))
                .isEqualTo(Pixels.of(plain));
        assertThat(studio.progress().warnings)
                .containsExactlyInAnyOrder("`hand` is not detailed. Nothing can.", "`eye` found no `face` to detail.");
        assertThatThrownBy(() -> studio.draw("img:detail sea", source(plain)))
                .hasMessageStartingWith("`eye` found no `face` to detail.");
    }

    @Test
    void aFaceLargerThanTheModelDrawsIsLeftAlone() {
        find(new Box(50, 50, 450, 450, 1));

        assertThatThrownBy(() -> studio.draw("img:detail sea", source(TestPictures.gradient(500, 500))))
                .hasMessageContaining("would only blur it");
    }

    @Test
    void withNoStrengthAPictureOfAnySizeIsOnlyEnlarged() {
        BufferedImage small = TestPictures.gradient(37, 21);

        Drawing plain = studio.draw("img:up dns=0 hr=3 sea", source(small));
        Drawing byModel = studio.draw("img:up dns=0 hr=3 hru=compact-3 sea", source(small));

        assertThat(Pixels.of(Pictures.decode(plain.png()))).isEqualTo(Pixels.of(Resampling.lanczos(small, 111, 63)));
        assertThat(byModel.size()).isEqualTo(new Size(111, 63));
        assertThat(byModel.model()).isEqualTo("compact-3x");
        assertThat(byModel.png()).isNotEqualTo(plain.png());
        assertThat(studio.progress().statuses).containsExactly("Enlarging: tile 1/1");
    }

    @Test
    void aHighResPassGoesThroughAnUpscalerModel() {
        BufferedImage first = studio.picture("img sz=64 stp=2 sd=1 sea");
        BufferedImage enlarged = studio.picture("img:up dns=0 hru=compact-2x sea", source(first));

        assertThat(Pixels.of(studio.picture("img sz=64 stp=2 sd=1 hru=compact-2x dns=0 sea")))
                .isEqualTo(Pixels.of(enlarged));
        assertThat(Pixels.of(studio.picture("img sz=64 stp=2 sd=1 hru=compact-2x dns=0.5 sea")))
                .isEqualTo(Pixels.of(studio.picture("img:edit stp=2 sd=1 dns=0.5 sea", source(enlarged))))
                .isNotEqualTo(Pixels.of(enlarged));
    }

    /** The engine lights each tile differently, from top to bottom, and adds a fine pattern. */
    @Test
    void tilesAddTheirDetailEverywhereAndLeaveNoSeam() {
        Engine engine = new Engine() {
            @Override
            public EngineId id() {
                return EngineId.LOCAL;
            }

            @Override
            public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
                throw new UnsupportedOperationException();
            }

            @Override
            public Drawing draw(DrawRequest request, Progress progress) {
                Size size = request.settings().size();
                BufferedImage tile = request.source().orElseThrow().picture();
                int light = (int) request.settings().seed() % 3 * 15;
                BufferedImage drawn = TestPictures.painted(
                        size.width(),
                        size.height(),
                        (x, y) -> (tile.getRGB(x, y) & 0xFFFF00) + light * 0x100 + y / 4 * 0x100 + 0x70 + x % 2 * 0x20);
                return new Drawing(Pictures.png(drawn), size, "lamp", 1);
            }
        };
        BufferedImage grey = TestPictures.painted(200, 130, (x, y) -> 0x808080);
        Plan plan = studio.plan("img:up hrt=160 sd=1 sea", source(grey));
        DrawRequest request = new DrawRequest(
                plan.model(), "", "sea", "", plan.images().get(0).settings(), source(grey), plan.valves(), "");

        Drawing drawing = new Finisher(engine, plan.capabilities(), request, new RecordedProgress())
                .draw(plan.mode(), (picture, thing) -> new Locator.Found("", List.of()));

        int[] pixels = Pixels.of(Pictures.decode(drawing.png()));
        assertThat(drawing.notes()).contains("Refined in 6 tiles of 152x152");
        assertThat(IntStream.of(pixels)
                        .map(pixel -> Math.abs((pixel >> 8 & 0xFF) - 0x80))
                        .max()
                        .orElseThrow())
                .isLessThanOrEqualTo(3);
        assertThat(IntStream.range(0, pixels.length / 2)
                        .filter(pair -> Math.abs((pixels[2 * pair] & 0xFF) - (pixels[2 * pair + 1] & 0xFF)) > 8)
                        .count())
                .isGreaterThan((long) (0.95 * pixels.length / 2));
    }

    @Test
    void tilesKeepThePicturesComposition() {
        BufferedImage small = studio.picture("img sz=112x64 stp=2 cs=1 sd=1 desert at sunset");

        BufferedImage tiled = studio.picture("img:up hrt=128 stp=4 cs=1 sd=1 desert at sunset", source(small));

        assertThat(studio.progress().statuses).contains("Refining tile 2/2");
        assertThat(Psnr.between(Resampling.lanczos(tiled, 7, 4), Resampling.lanczos(small, 7, 4)))
                .isGreaterThan(38);
        assertThat(Psnr.between(tiled, Resampling.lanczos(small, 224, 128))).isLessThan(45);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            img:up                      |     | 0.45 | img:edit
            img:up hr=5                 | 256 | 0.3  | img:up
            img:up hr=5 dns=0.5         | 256 | 0.5  | img:up
            img:up hr=5 hrt=0           | 0   | 0.45 | img:up
            img:up hr=5 dns=0           |     | 0    | img:up
            img:up hru=real-2 detail=face |   | 0.45 | img:up
            img:detail detail=hand:0.5  |     | 0.35 | img:detail
            img hr=5                    |     |      | img
            img hr=5 hru=old            | 256 |      | img
            img hrt=192 +h detail=face  | 192 |      | img
            """)
    void largePicturesAreTiledAndTheRepeatCommandPlansTheSame(
            String typed, Integer tile, Double strength, String mode) {
        Optional<Source> picture = source(TestPictures.gradient(256, 256)).filter(any -> typed.contains(":"));
        Plan plan = studio.plan(typed + " sea", picture);
        Settings settings = plan.images().get(0).settings();
        String repeat = CommandWriter.write(RepeatCommand.of(plan, plan.images().get(0)));

        assertThat(settings.find(Option.HIRES_TILE).orElse(null)).isEqualTo(tile);
        assertThat(settings.strength()).isEqualTo(strength);
        assertThat(repeat).startsWith(mode + " ");
        assertThat(studio.plan(repeat, picture).images().get(0).settings()).isEqualTo(settings);
        assertThat(plan.warnings()).isEmpty();
        assertThat(studio.plan(repeat, picture).warnings()).isEmpty();
    }

    @Test
    void anUnknownOrAmbiguousUpscalerIsRefusedBeforeDrawing() {
        assertThatThrownBy(() -> studio.plan("img hru=sharp sea", Optional.empty()))
                .hasMessageContainingAll("has no `sharp`", "Lanczos", "compact-2x", "RealESRGAN_x4plus");
        assertThatThrownBy(() -> studio.plan("img hru=compact sea", Optional.empty()))
                .hasMessageContaining("could be `compact-2x` or `compact-3x`");
    }

    @ParameterizedTest
    @ValueSource(strings = {"detail=high", "detail=Ultra-High", "detail=0.8", "detail=face:2", "hrt=7", "detail = fur"})
    void whatIsNoValueStaysInThePrompt(String words) {
        Command command = CommandParser.parse("img a fox " + words).orElseThrow();

        assertThat(command.subject()).isEqualTo("a fox " + words);
        assertThat(command.warnings()).singleElement().asString().contains("stays in the prompt");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a fox detail=face, at night            | face
            a fox detail=face.                     | face
            a fox detail=face:0.4,hand at night    | face:0.4,hand
            a fox detail="left hand:0.5, face"     | left hand:0.5, face
            a fox --detail hand_yolov8n.onnx       | hand_yolov8n.onnx
            一只猫，detail=face，水彩                 | face
            """)
    void readsWhatToDetail(String typed, String value) {
        assertThat(CommandParser.parse("img " + typed)
                        .orElseThrow()
                        .get(Option.DETAIL)
                        .orElseThrow()
                        .text())
                .isEqualTo(value);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"boxes\": [{\"left\": 100, \"top\": 500, \"right\": 300, \"bottom\": 750}]}",
                "{\"boxes\": [{\"left\": 0.1, \"top\": 0.5, \"right\": 0.3, \"bottom\": 0.75}]}",
                "```json\n[{\"bbox_2d\": [100, 500, 300, 750], \"label\": \"hand\"}]\n```",
                "Here: [{\"box_2d\": [500, 100, 750, 300]}, {\"box_2d\": [500, 101, 750, 300]}]"
            })
    void readsAVisionModelsBoxInEachDialect(String reply) {
        assertThat(VisionBoxes.read(Reply.of(reply, false), 200, 400)).contains(List.of(new Box(20, 200, 60, 300, 1)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"I see a hand.", "{\"boxes\": [{\"left\": 100}]}", "[{\"bbox_2d\": [9, 9, 1400, 20]}]", "] ["})
    void aReplyWithoutSoundBoxesIsNotTakenForNone(String reply) {
        assertThat(VisionBoxes.read(Reply.of(reply, false), 200, 400)).isEmpty();
    }
}
