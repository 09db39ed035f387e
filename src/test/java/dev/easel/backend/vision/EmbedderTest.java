package dev.easel.backend.vision;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.easel.backend.library.Library;
import dev.easel.backend.worker.Worker;
import dev.easel.base.Pictures;
import dev.easel.base.home.Environment;
import dev.easel.inference.vision.judge.Direction;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestHomes;
import dev.easel.testing.TestPictures;
import dev.easel.testing.TinyJudge;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbedderTest {
    private final RecordedProgress progress = new RecordedProgress();

    @Test
    void aPictureOrTextIsEmbeddedOnceHoweverItWasStored(@TempDir Path home) throws IOException {
        Environment environment = TestHomes.offline(home);
        BufferedImage picture = TestPictures.gradient(90, 60);
        try (Worker worker = new Worker(environment)) {
            Embedder embedder =
                    new Embedder(new SmallNetworks(new Library(environment), new ValveFiles(environment), worker));
            embedder.prepare(progress);
            assertThatThrownBy(() -> embedder.embed("a fox", progress))
                    .hasMessageContainingAll("`EASEL_OFFLINE` forbids", "`tokenizer.model`", "`judge/siglip/`");
            TinyJudge.writeSigLip(home.resolve("judge/siglip"));

            Direction seen = embedder.see(picture, progress).embedding();
            Direction fox = embedder.embed("a fox", progress);

            assertThat(seen.cosine(seen)).isCloseTo(1, within(1e-5));
            assertThat(embedder.see(TestPictures.gradient(60, 90), progress)
                            .embedding()
                            .values())
                    .isNotEqualTo(seen.values());
            assertThat(embedder.embed("狐狸", progress).values()).isNotEqualTo(fox.values());
            assertThat(embedder.embed("A  Fox", progress).values()).isEqualTo(fox.values());
            worker.release();
            assertThat(embedder.see(Pictures.decode(Pictures.png(picture)), progress)
                            .embedding())
                    .isSameAs(seen);
            assertThat(embedder.embed("a fox", progress)).isSameAs(fox);
            assertThat(worker.isRunning()).isFalse();
        }
    }
}
