package dev.easel.inference.drawing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.EaselException;
import dev.easel.inference.diffusion.device.GpuNeeds;
import dev.easel.inference.diffusion.device.GpuPlan;
import dev.easel.inference.diffusion.device.GpuPlan.Way;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.onnx.Network;
import dev.easel.testing.RecordedProgress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The policy, on the published models' sizes and a card whose free memory is given. */
class GpuBudgetTest {
    private static final long MB = 1_000_000;
    private static final Map<String, GpuNeeds> MODELS = Map.of(
            "sd15", needs(490, 1720, 2130, 512),
            "sdxl", needs(3270, 5130, 3710, 1024),
            "klein Q8_0", needs(3300, 4360, 1600, 1024),
            "z-image fp16", needs(14000, 12300, 2000, 1024));

    private final RecordedProgress progress = new RecordedProgress();
    private GpuBudget budget;
    private Path note;
    private final List<GpuPlan> tried = new ArrayList<>();
    private Optional<Long> cap = Optional.empty();

    @BeforeEach
    void start(@TempDir Path folder) {
        note = folder.resolve("attempt");
        budget = new GpuBudget(note);
    }

    private static GpuNeeds needs(long encoders, long denoiser, long working, int side) {
        return new GpuNeeds(
                encoders * MB,
                denoiser * MB,
                working * MB,
                335 * MB,
                pixels -> pixels * 6144,
                (long) side * side,
                Integer.MAX_VALUE);
    }

    @ParameterizedTest
    @CsvSource({"80, 512 576 512 640 512 576, ......", "80, 512 576 640 704 704 512, ...x..", "8, 512 512 576 512, ..xx"
    })
    void keptBuffersAreFreedBeforeTheyFillTheCard(long gigabytes, String sides, String emptied) {
        KeptBuffers buffers = new KeptBuffers();
        StringBuilder found = new StringBuilder();
        for (String side : sides.split(" ", -1)) {
            GpuNeeds needs = needs(490, 1720, 2130, Integer.parseInt(side));
            long room = gigabytes * 1000 * MB;
            found.append(buffers.overflowsWith(needs, GpuPlan.fit(needs, room), room) ? 'x' : '.');
        }

        assertThat(found).hasToString(emptied);
    }

    /** @param real what the card can take, whatever it says */
    private GpuPlan draw(String model, Optional<Long> reading, long real) {
        return budget.draw(
                MODELS.get(model),
                reading,
                cap,
                plan -> {
                    tried.add(plan);
                    if (plan.peak() > real) {
                        throw new EaselException(EaselException.Kind.EXHAUSTED, Network.GPU_FULL, "full");
                    }
                    return plan;
                },
                () -> {},
                progress);
    }

    @ParameterizedTest
    @CsvSource({
        "sd15, 4, IN_STAGES, whole",
        "sd15, 8, TOGETHER, whole",
        "sd15, 24, TOGETHER, whole",
        "sdxl, 4, CPU, whole",
        "sdxl, 8, IN_STAGES, whole",
        "sdxl, 12, ENCODERS_ON_CPU, 512",
        "sdxl, 24, TOGETHER, whole",
        "klein Q8_0, 4, IN_STAGES, 512",
        "klein Q8_0, 8, IN_TURN, whole",
        "klein Q8_0, 12, TOGETHER, 512",
        "klein Q8_0, 24, TOGETHER, whole",
        "z-image fp16, 4, IN_STAGES, 512",
        "z-image fp16, 8, IN_STAGES, whole",
        "z-image fp16, 12, IN_STAGES, whole",
        "z-image fp16, 24, ENCODERS_ON_CPU, whole"
    })
    void aPictureIsFittedIntoWhatIsFree(String model, long gigabytes, Way way, String tile) {
        GpuPlan plan = draw(model, Optional.of(gigabytes * 1000 * MB), gigabytes * 1000 * MB);

        assertThat(tried).containsExactly(plan);
        assertThat(List.of(plan.way(), plan.tile()))
                .containsExactly(way, tile.equals("whole") ? Pipeline.WHOLE : Integer.parseInt(tile));
        assertThat(progress.warnings).hasSize(way == Way.CPU ? 1 : 0);
    }

    @Test
    void aDevicesLargestBufferBoundsTheTile() {
        GpuNeeds needs = new GpuNeeds(0, MB, MB, MB, pixels -> pixels, 1024 * 1024, 512);

        assertThat(GpuPlan.fit(needs, 24_000 * MB).tile()).isEqualTo(512);
    }

    @Test
    void aCardThatDoesNotTellItsMemoryIsLearntByFailing() {
        GpuPlan plan = draw("klein Q8_0", Optional.empty(), 8500 * MB);

        assertThat(tried).hasSize(2).extracting(GpuPlan::peak).isSortedAccordingTo(Comparator.reverseOrder());
        assertThat(plan.way()).isNotEqualTo(Way.CPU);
        assertThat(progress.warnings).singleElement().asString().contains("ran out of memory", "tried again");

        tried.clear();
        draw("klein Q8_0", Optional.empty(), 8500 * MB);
        assertThat(tried).containsExactly(plan);
    }

    @Test
    void theAdminsCapHoldsAndAFailureBelowItIsRemembered() {
        cap = Optional.of(12_000 * MB);
        assertThat(draw("z-image fp16", Optional.of(24_000 * MB), 24_000 * MB).peak())
                .isLessThanOrEqualTo(12_000 * MB);

        GpuPlan plan = draw("klein Q8_0", Optional.empty(), 8500 * MB);
        tried.clear();
        draw("klein Q8_0", Optional.empty(), 8500 * MB);
        assertThat(tried).containsExactly(plan);
    }

    @Test
    void theWorkerAfterACrashTakesHalfAsMuch() {
        Optional<Long> room = Optional.of(24_000 * MB);
        GpuBudget crashing = budget;
        GpuPlan fatal = crashing.draw(
                MODELS.get("sdxl"),
                room,
                cap,
                plan -> {
                    budget = new GpuBudget(note);
                    return plan;
                },
                () -> {},
                progress);

        assertThat(draw("sdxl", room, Long.MAX_VALUE).peak()).isBetween(1L, fatal.peak() / 2);
        assertThat(draw("sdxl", room, Long.MAX_VALUE)).isEqualTo(fatal);
        assertThat(note).doesNotExist();
    }

    @Test
    void theCpuIsTheLastResortAndIsAnnounced() {
        assertThat(draw("sdxl", Optional.of(24_000 * MB), 0).way()).isEqualTo(Way.CPU);
        assertThat(progress.warnings).hasSize(2).last().asString().contains("Drawn on the CPU");
    }

    @Test
    void anotherFailureIsNotRetried() {
        assertThatThrownBy(() -> budget.draw(
                        MODELS.get("sd15"),
                        Optional.empty(),
                        cap,
                        plan -> {
                            tried.add(plan);
                            throw EaselException.badInput("bad_file", "The file is cut short.");
                        },
                        () -> {},
                        progress))
                .hasMessage("The file is cut short.");
        assertThat(tried).hasSize(1);
    }
}
