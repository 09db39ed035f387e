package dev.easel.diffusion;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.diffusion.text.ClipTokenizer;
import dev.easel.library.Sketch;
import dev.easel.support.Cancellation;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FastModeTest {
    @ParameterizedTest
    @CsvSource({"4, 35", "20, 34"})
    void shortcutsGiveNearlyTheExactPicture(int steps, double leastPsnr, @TempDir Path folder) {
        Checkpoint sketch = Checkpoint.open(Sketch.unpack(folder.resolve("sketch")));
        Assembly exact = Assembly.of(sketch, 1, sketch.autoencoder().orElseThrow(), Optional.empty());
        Assembly fast = exact.reusingFeatures()
                .denoisingWith(sketch.denoiserInEightBits().orElseThrow());
        ClipTokenizer tokenizer = ClipTokenizer.load(sketch.tokenizer().orElseThrow());
        try (Networks networks = new Networks(new WeightCache(folder.resolve("cache")))) {
            double[] psnr = Stream.of("city at night", "mountains at sunset", "sea by day", "forest at night")
                    .mapToDouble(prompt -> {
                        Generation generation =
                                new Generation(prompt, "", 256, 256, 1, steps, 3, Sampler.EULER, Schedule.AUTOMATIC);
                        Function<Assembly, BufferedImage> draw =
                                assembly -> StableDiffusion.load(assembly, tokenizer, networks, new Cancellation())
                                        .draw(generation, (done, total) -> {}, new Cancellation());
                        return Likeness.psnr(draw.apply(exact), draw.apply(fast));
                    })
                    .toArray();

            System.out.println("parity: fast mode at " + steps + " steps, PSNR " + Arrays.toString(psnr));
            assertThat(DoubleStream.of(psnr))
                    .allSatisfy(value -> assertThat(value).isBetween(leastPsnr, 100.0));
        }
    }
}
