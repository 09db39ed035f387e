package dev.easel.inference.drawing;

import static java.util.Objects.requireNonNull;

import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.device.DeviceChoice;
import dev.easel.inference.diffusion.device.GpuNeeds;
import dev.easel.inference.diffusion.device.GpuPlan;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.DeviceTraits;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.inference.vision.Runner;
import dev.easel.inference.vision.upscale.TiledUpscaler;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import java.awt.Dimension;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Draws, one picture at a time. A model stays loaded until it has been idle, or another needs its room. */
public final class DrawTask implements WorkerTask {
    /** A request has one of these. To {@code estimate} is to say what a picture would take of the GPU, in bytes. */
    public record Request(
            @Nullable DrawSpec draw,
            @Nullable DrawSpec estimate,
            @Nullable Upscaling upscale) {}

    /** The answer is the picture. */
    public record Upscaling(Path upscaler, BufferedImage picture, int width, int height, long cacheBytes) {}

    private final Environment environment;
    private final Optional<Long> cap;
    private final LongSupplier memory;
    private final WeightCache converted;
    private final ModelCache cache;
    private final EightBitVerdicts verdicts;
    private final PrecisionChoice precisions;
    private final IdleTimer idle = new IdleTimer(this::unload, this);
    private final GpuBudget budget;
    private volatile long cacheBytes = WeightCache.DEFAULT_BUDGET;
    private DeviceChoice choice = new DeviceChoice(Device.CPU, Optional.empty());

    public DrawTask(Environment environment) {
        this(environment, Memory::available);
    }

    /** @param memory the bytes of main memory that may be used */
    public DrawTask(Environment environment, LongSupplier memory) {
        this(environment, memory, PrecisionChoice.Policy.USUAL);
    }

    DrawTask(Environment environment, LongSupplier memory, PrecisionChoice.Policy policy) {
        this.environment = environment;
        this.memory = memory;
        cap = new GpuSetup(environment).cap();
        converted = new WeightCache(
                environment.home().cache().resolve("weights"),
                CompletableFuture.delayedExecutor(5, TimeUnit.SECONDS),
                () -> cacheBytes);
        cache = new ModelCache(new Networks(converted, () -> choice.device()));
        budget = new GpuBudget(environment.home().cache().resolve("gpu-attempt"));
        verdicts = new EightBitVerdicts(environment.home().cache().resolve("eight-bits"), policy.quiet(), this);
        precisions = new PrecisionChoice(policy, verdicts, cache, memory);
    }

    @Override
    public Message run(Message message, Progress progress) {
        verdicts.giveWay();
        synchronized (this) {
            try {
                return run(message.as(Request.class), progress);
            } finally {
                verdicts.resume();
            }
        }
    }

    private Message run(Request request, Progress progress) {
        choice = DeviceChoice.of(environment, progress);
        choice.warning().ifPresent(progress::warn);
        if (request.upscale != null) {
            return Message.of(upscale(request.upscale, progress));
        }
        if (request.estimate != null) {
            allow(request.estimate.room().narrowest());
            Components components = new ModelAssembler(request.estimate.model(), cache.tokenizers(), progress)
                    .assemble(DenoiserOptions.Precision.USUAL, false);
            return Message.of(GpuPlan.fit(needs(components, request.estimate), cap.orElse(Long.MAX_VALUE / 2))
                    .peak());
        }
        DrawSpec spec = requireNonNull(request.draw);
        cacheBytes = spec.room().cacheBytes();
        allow(spec.room().narrowest());
        try {
            return Message.of(draw(spec, progress));
        } finally {
            idle.restart(Duration.ofMillis(spec.room().idleMillis()));
        }
    }

    /** What a GPU has loaded in another precision must go. */
    private void allow(DrawSpec.Narrowest narrowest) {
        DeviceTraits before = choice.device().traits();
        choice.operators()
                .map(report -> report.traits()
                        .within(narrowest != DrawSpec.Narrowest.FP32, narrowest == DrawSpec.Narrowest.AUTO))
                .filter(wanted -> !wanted.equals(before))
                .ifPresent(wanted -> {
                    cache.clear();
                    choice.device().use(wanted);
                });
    }

    private DrawSpec.Result draw(DrawSpec spec, Progress progress) {
        Device device = choice.device();
        List<String> notes = new ArrayList<>();
        ModelAssembler assembler = new ModelAssembler(spec.model(), cache.tokenizers(), progress);
        Components components = assembler.assemble(
                precisions.of(spec, device, assembler, notes::add),
                spec.fast() && spec.picture().sampling().steps() >= DenoiserOptions.FEWEST_STEPS_TO_REUSE);
        if (device.isGpu()) {
            if (components.denoiser().networks().stream().allMatch(network -> network.runsOn(device))) {
                notes.add("Device: " + choice.summary());
            } else {
                progress.warn(DeviceChoice.exportOnCpu("model"));
            }
        }
        if (spec.fast()) {
            notes.add("Fast mode: "
                    + Stream.concat(
                                    spec.model().tinyVae().map(any -> "TAESD decodes").stream(),
                                    components.denoiser().shortcuts().stream())
                            .reduce((first, next) -> first + "; " + next)
                            .orElse("no shortcut applies, so the picture is exact"));
        }
        Memory.Fit fit = Memory.fit(components, spec.largest(), spec.referencePixels(), memory.getAsLong());
        Function<Memory.Fit, BufferedImage> drawing = within -> {
            BufferedImage drawn = cache.draw(spec, components, within, progress);
            reportTiles(within.tile(), components, spec.largest(), notes, progress);
            return drawn;
        };
        if (!device.isGpu()) {
            return new DrawSpec.Result(drawing.apply(fit), notes, assembler.appliedLoras());
        }
        GpuNeeds needs = needs(components, spec);
        Function<GpuPlan, BufferedImage> attempt = plan -> {
            if (device.keepsBuffers()) {
                cache.makeRoomForBuffers(needs, plan, budget.allowed(spec.room().gpuBytes(), cap));
            }
            cache.place(plan.placement(components, needs), components);
            BufferedImage drawn = drawing.apply(
                    plan.way() == GpuPlan.Way.CPU ? fit : new Memory.Fit(plan.tile(), fit.spare(), fit.inTurn()));
            GpuBudget.note(plan).ifPresent(notes::add);
            return drawn;
        };
        BufferedImage picture = budget.draw(needs, spec.room().gpuBytes(), cap, attempt, cache::clear, progress);
        return new DrawSpec.Result(picture, notes, assembler.appliedLoras());
    }

    private GpuNeeds needs(Components components, DrawSpec spec) {
        return GpuNeeds.of(components, choice.device(), DrawSpec.pixels(spec.largest()), spec.referencePixels());
    }

    private void reportTiles(int tile, Components components, Dimension size, List<String> notes, Progress progress) {
        if (DrawSpec.pixels(size) <= (long) tile * tile) {
            return;
        }
        if (tile == choice.device().largestTile() || Memory.isAlwaysTiled(components, size)) {
            notes.add("The VAE worked in tiles of up to %s pixels".formatted(tile));
        } else {
            progress.warn(
                    "To fit into memory, the VAE worked in tiles of %s pixels. That can leave faint patches in flat colours."
                            .formatted(tile));
        }
    }

    /** The network is loaded for this picture alone, which takes little beside running it. */
    private BufferedImage upscale(Upscaling wanted, Progress progress) {
        cacheBytes = wanted.cacheBytes;
        TiledUpscaler model = new TiledUpscaler(wanted.upscaler);
        Device device = choice.device();
        boolean onGpu = device.isGpu() && model.runsOn(device);
        if (device.isGpu() && !onGpu) {
            progress.warn(DeviceChoice.exportOnCpu("upscaler"));
        }
        List<Device> attempts = onGpu ? List.of(device, device, Device.CPU) : List.of(Device.CPU);
        for (int attempt = 0; ; attempt++) {
            Device where = attempts.get(attempt);
            try (Networks own = new Networks(converted, () -> where)) {
                return model.answer(
                        new TiledUpscaler.Enlargement(
                                wanted.picture, wanted.width, wanted.height, TiledUpscaler.USUAL_SIDE),
                        new Runner(own, progress));
            } catch (EaselException e) {
                if (!e.code().equals(Network.GPU_FULL)) {
                    throw e;
                }
                if (attempt == 0) {
                    cache.clear();
                } else {
                    progress.warn("The upscaler does not fit on the GPU, so it runs on the CPU. That is slower.");
                }
            }
        }
    }

    /** Makes the converted weights last, so that the next worker need not convert them again. */
    @Override
    public void finish() {
        verdicts.giveWay();
        converted.flush();
    }

    public synchronized void unload() {
        verdicts.forgetWaiting();
        cache.clear();
        converted.flush();
        converted.prune();
    }
}
