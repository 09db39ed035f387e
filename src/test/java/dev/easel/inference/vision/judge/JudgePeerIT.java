package dev.easel.inference.vision.judge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.picture.Decoder;
import dev.easel.testing.InProcess;
import dev.easel.testing.Peer;
import java.awt.image.BufferedImage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The judges against transformers and Pillow: CLIP with random weights, and SigLIP 2 with the published ones at {@code -Dsiglip}. */
@Tag("peers")
class JudgePeerIT {
    private static final String TEXT = "a red circle, by the sea";

    /** In twelve scripts; the last two need single bytes and are too long. */
    private static final List<String> TEXTS = List.of(
            "A Red Fox in the snow, 35mm f/1.8!",
            "Ein Fuchs läuft über die Straße",
            "Рыжая лиса на снегу",
            "Μια κόκκινη αλεπού στο χιόνι",
            "雪地里的一只红狐狸",
            "ゆきのなかのキツネ",
            "눈 속의 붉은 여우",
            "ثعلب أحمر في الثلج",
            "שועל אדום בשלג",
            "बर्फ में एक लाल लोमड़ी",
            "สุนัขจิ้งจอกแดงในหิมะ",
            "წითელი მელა თოვლში",
            "a fox 🦊 𓃦",
            "a very long prompt about many things, ".repeat(20).strip());

    @Test
    void clipGivesWhatTransformersGives(@TempDir Path work) throws Exception {
        BufferedImage picture = Pictures.resize(Decoder.decode(Files.readAllBytes(Path.of("docs/page.png"))), 512, 512);
        Path file = Files.write(work.resolve("picture.png"), Pictures.png(picture));
        JsonNode expected =
                Json.parse(Peer.install("diffusers").python("judge_reference.py", "clip", work, file, TEXT));

        InProcess judge = new InProcess(work);

        for (String model : List.of("clip", "pickscore")) {
            assertThat(judge.ask(
                            ClipModel.class,
                            work.resolve(model + "/model.safetensors"),
                            new ClipModel.Pair(picture, TEXT)))
                    .as(model)
                    .isCloseTo(expected.path(model).asDouble(), within(0.001));
        }
    }

    @Test
    void sigLipGivesTransformersTokensAndEmbeddings(@TempDir Path work) throws Exception {
        assumeTrue(System.getProperty("siglip") != null, "-Dsiglip names the model's folder");
        Path model = Path.of(System.getProperty("siglip"), "model.safetensors");
        Peer peer = Peer.install("diffusers");
        List<Path> photos = Stream.of("astronaut.png", "coffee.png", "chelsea.png")
                .map(peer.packages().resolve("skimage/data")::resolve)
                .toList();
        Path asked = Files.writeString(
                work.resolve("asked.json"),
                Json.write(Map.of(
                        "texts",
                        TEXTS,
                        "pictures",
                        photos.stream().map(Path::toString).toList())));
        JsonNode expected = Json.parse(peer.python("judge_reference.py", "siglip", model.getParent(), asked));
        InProcess judge = new InProcess(work);
        SigLipText reader = new SigLipText(model);

        for (int index = 0; index < TEXTS.size(); index++) {
            String text = TEXTS.get(index);
            assertThat(Json.tree(reader.tokens(text))).as(text).isEqualTo(expected.at("/tokens/" + index));
            compare("text " + index, judge.ask(SigLipText.class, model, text), expected.at("/texts/" + index));
        }
        for (int index = 0; index < photos.size(); index++) {
            BufferedImage photo = Decoder.decode(Files.readAllBytes(photos.get(index)));
            compare(
                    "picture " + index,
                    judge.ask(SigLipPicture.class, model, photo).embedding(),
                    expected.at("/pictures/" + index));
        }
    }

    private static void compare(String name, Direction ours, JsonNode theirs) {
        double largest = IntStream.range(0, theirs.size())
                .mapToDouble(at -> Math.abs(ours.values()[at] - theirs.get(at).asDouble()))
                .max()
                .orElseThrow();
        System.out.printf("parity: SigLIP 2, %s, largest difference %.1e%n", name, largest);
        assertThat(largest).as(name).isLessThan(1e-3);
    }
}
