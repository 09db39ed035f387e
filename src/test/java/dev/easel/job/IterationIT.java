package dev.easel.job;

import static dev.easel.testing.TestPictures.gradient;
import static dev.easel.testing.TestPictures.mask;
import static dev.easel.testing.TestPictures.message;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.picture.Pixels;
import dev.easel.testing.Background;
import dev.easel.testing.ChatReply;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Going on from a picture, on the local engine. */
class IterationIT extends ServiceTest {

    @BeforeAll
    static void start() throws IOException {
        share("engine: local, steps: 6");
    }

    @Test
    void againEditAndUpGoOnFromTheChatsLastPicture() {
        assertThat(easel.say("user", "img:again")).contains("no picture yet");
        ChatReply first = easel.chat("user", "img sz=96x64 sd=1 cs=4 sea by day");

        ChatReply again = easel.chat("user", "img:again");
        assertThat(again.repeatCommand().replaceFirst("sd=\\d+", "sd=1")).isEqualTo(first.repeatCommand());
        assertThat(again.pngs().get(0)).isNotEqualTo(first.pngs().get(0));
        assertThat(easel.chat("user", "img:again sd=1").pngs().get(0))
                .isEqualTo(first.pngs().get(0));

        assertThat(easel.chat("user", "img:edit waves").citation("PROMPT")).contains("waves, sea by day");
        assertThat(easel.chat("user", "img:up hr=1.5").size()).isEqualTo("144x96");
        assertThat(easel.say("other", "img:up")).contains("no picture yet");
    }

    @Test
    void aWeakEditStaysNearerToItsSourceThanAStrongOne() {
        BufferedImage source = easel.chat("editor", "img sd=1 city by day").picture();
        ToDoubleFunction<String> distance = strength -> {
            int[] edited = Pixels.of(send(message("img:edit sd=2 forest at night dns=" + strength, source))
                    .picture());
            int[] original = Pixels.of(source);
            return IntStream.range(0, edited.length)
                    .map(i -> Math.abs((edited[i] & 0xFF) - (original[i] & 0xFF)))
                    .average()
                    .orElseThrow();
        };
        assertThat(distance.applyAsDouble("0.2")).isLessThan(15).isLessThan(distance.applyAsDouble("1") / 3);
    }

    @Test
    void inpaintingChangesOnlyTheMaskedPart() {
        BufferedImage source = gradient(128, 64);
        BufferedImage result =
                send(message("img:edit night", source, mask(128, 64))).picture();
        assertThat(Pixels.of(result.getSubimage(64, 0, 64, 64)))
                .isEqualTo(Pixels.of(source.getSubimage(64, 0, 64, 64)));
        assertThat(Pixels.of(result.getSubimage(0, 0, 64, 64)))
                .isNotEqualTo(Pixels.of(source.getSubimage(0, 0, 64, 64)));
    }

    @Test
    void aPictureWhoseConnectionDroppedIsInTheHistory() {
        try (Stream<String> lines = easel.as("hasty").stream("img sd=5 stp=30 desert")) {
            assertThat(lines.findFirst()).isPresent();
        }
        ChatReply history = Background.soon()
                .until(
                        () -> easel.chat("hasty", "img:history"),
                        reply -> !reply.pngs().isEmpty());
        assertThat(history.size()).isEqualTo("256x256");
        assertThat(history.content()).contains("sd=5", "desert");
        assertThat(easel.say("stranger", "img:history")).contains("no pictures yet");
    }

    @Test
    void cancelStopsOnesOwnRunningAndWaitingJobsOnly() {
        List<Submitted> jobs = Stream.generate(() -> easel.submit("busy", "img n=16 stp=150 sea"))
                .limit(2)
                .toList();

        assertThat(easel.say("stranger", "img:cancel")).contains("no job to cancel");
        assertThat(easel.say("busy", "img:cancel")).contains("Cancelled 2 jobs");

        assertThat(jobs).extracting(Submitted::ending).containsOnly("cancelled");
    }
}
