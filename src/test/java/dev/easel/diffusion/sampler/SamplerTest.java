package dev.easel.diffusion.sampler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.support.Json;
import dev.easel.support.Resources;
import java.util.Comparator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The golden values are k-diffusion's and diffusers', recorded by sampler_reference.py. */
class SamplerTest {
    private static final JsonNode GOLDEN = Json.parse(Resources.bytes("golden/samplers.json"));
    private static final NoiseLevels LEVELS = NoiseLevels.stableDiffusion();

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "LCM")
    void matchesItsReference(Sampler sampler) {
        // diffusers' DDIM steps on whole timesteps only.
        Schedule schedule = sampler == Sampler.DDIM ? Schedule.SIMPLE : Schedule.KARRAS;
        double[] sigmas = schedule.sigmas(LEVELS, sampler, sampler == Sampler.DDIM ? 8 : 7);
        SeededNoise noise = new SeededNoise(5);

        float[] result = sampler.sample(
                SamplerTest::denoise,
                Vectors.scaled(schedule.noiseScale(LEVELS, sampler, sigmas[0]), noise.next(20)),
                sigmas,
                noise,
                done -> {});

        assertThat(IntStream.range(0, 20).mapToDouble(i -> result[i]).toArray())
                .containsExactly(numbers(GOLDEN.path("samplers").path(sampler.label())), within(1e-4));
    }

    @ParameterizedTest
    @EnumSource
    void aScheduleMatchesItsReference(Schedule schedule) {
        double[] expected = numbers(GOLDEN.path("schedules").path(schedule.label()));

        assertThat(schedule.sigmas(LEVELS, Sampler.EULER, expected.length - 1)).containsExactly(expected, within(1e-3));
    }

    @Test
    void sdxlHasItsOwnAlignedSteps() {
        assertThat(Schedule.ALIGN_YOUR_STEPS.sigmas(LEVELS.forSdxl(), Sampler.EULER, 10))
                .containsExactly(numbers(GOLDEN.path("schedules").path("Align Your Steps for SDXL")), within(1e-3));
    }

    @ParameterizedTest
    @CsvSource({
        "AUTOMATIC, LCM, 999, 759, 499, 259",
        "SIMPLE, EULER, 999, 749, 499, 249",
        "SGM_UNIFORM, EULER, 999, 749.25, 499.5, 249.75"
    })
    void fourStepsFallOnTheKnownTimesteps(
            Schedule schedule, Sampler sampler, double first, double second, double third, double fourth) {
        assertThat(DoubleStream.of(schedule.sigmas(LEVELS, sampler, 4))
                        .limit(4)
                        .map(LEVELS::timestepOf)
                        .toArray())
                .containsExactly(new double[] {first, second, third, fourth}, within(1e-6));
    }

    @ParameterizedTest
    @EnumSource
    void everyScheduleFallsToZeroWithAnyNumberOfSteps(Schedule schedule) {
        for (int steps : new int[] {1, 2, 51, 150}) {
            assertThat(DoubleStream.of(schedule.sigmas(LEVELS, Sampler.LCM, steps))
                            .boxed()
                            .toList())
                    .hasSize(steps + 1)
                    .isSortedAccordingTo(Comparator.reverseOrder())
                    .endsWith(0.0);
        }
    }

    private static float[] denoise(float[] x, double sigma) {
        float[] clean = new float[x.length];
        for (int i = 0; i < x.length; i++) {
            clean[i] = (float) (Math.tanh(x[i] / (1 + sigma * sigma)) + 0.1 * Math.sin(sigma));
        }
        return clean;
    }

    private static double[] numbers(JsonNode array) {
        return Json.items(array).mapToDouble(JsonNode::asDouble).toArray();
    }
}
