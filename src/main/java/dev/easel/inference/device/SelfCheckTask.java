package dev.easel.inference.device;

import dev.easel.base.Cancellation;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.device.OperatorCheck;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.NetworkRunner;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Edits;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.diffusion.sampler.Sampling;
import dev.easel.inference.diffusion.sampler.Schedule;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Compares a GPU with the CPU, operator by operator and on a picture, and words that for a bug report. */
public final class SelfCheckTask implements WorkerTask {
    private static final double LEAST_PSNR = 65;

    /** Rounding to fp16 stays well above this. */
    private static final double LEAST_PSNR_IN_HALVES = 30;

    private final Environment environment;

    public record Result(boolean well, String detail) {}

    private record Timed(BufferedImage picture, double seconds) {}

    public SelfCheckTask(Environment environment) {
        this.environment = environment;
    }

    @Override
    public Message run(Message request, Progress progress) {
        return new Message(Json.tree(check(progress)));
    }

    private Result check(Progress progress) {
        DeviceChoice choice = DeviceChoice.checkedAnew(environment, progress);
        if (!choice.device().isGpu()) {
            return new Result(
                    false,
                    choice.warning()
                            .orElse("No GPU is in use, so there is nothing to compare. `easel devices` says why."));
        }
        GpuSetup setup = new GpuSetup(environment);
        List<String> lines = new ArrayList<>();
        lines.add("System: %s %s on %s, Java %s"
                .formatted(
                        System.getProperty("os.name"),
                        System.getProperty("os.version"),
                        System.getProperty("os.arch"),
                        Runtime.version().feature()));
        lines.add("Card: "
                + setup.card()
                        .map(card -> card.name() + ", driver " + card.driver())
                        .orElse(setup.hasHardware() ? "not known" : "none, so this is a software renderer"));
        lines.add("Device: " + choice.summary());
        OperatorCheck.Report report = choice.operators().orElseThrow();
        if (!report.withoutHalves().isEmpty()) {
            lines.add("No fp16: " + report.withoutHalves());
        }
        lines.add("\nLargest error against the CPU, over the largest value:");
        report.results().forEach(result -> lines.add(line(result)));
        progress.status("Drawing on both");
        // The worker's own folder, since the service may be writing to its cache.
        Result picture =
                compare(choice.device(), Path.of(System.getProperty("java.io.tmpdir")), setup.hasHardware() ? 256 : 64);
        return new Result(picture.well(), String.join("\n", lines) + "\n\n" + picture.detail());
    }

    private static String line(OperatorCheck.Result result) {
        String error =
                result.error() == OperatorCheck.BROKEN ? "fails" : String.format(Locale.ROOT, "%.1e", result.error());
        String remedy = switch (result.remedy()) {
            case NONE, HOPELESS -> "";
            case REPLACED -> String.format(Locale.ROOT, "  replaced by plain operators: %.1e", result.remaining());
            case ON_CPU -> "  left to the CPU";
        };
        return "  %-30s%s%s".formatted(result.operator(), error, remedy);
    }

    static Result compare(Device device, Path folder, int side) {
        DiffusionModel sketch = ModelFamilies.open(Sketch.unpack(folder.resolve("sketch")));
        Timed cpu = draw(sketch, Device.CPU, folder, side);
        Timed gpu = draw(sketch, device, folder, side);
        double psnr = Psnr.between(cpu.picture, gpu.picture);
        // CUDA's fp32 products round to 10 bits.
        double least = device.traits().halves() || device == Device.CUDA ? LEAST_PSNR_IN_HALVES : LEAST_PSNR;
        String measured = String.format(
                Locale.ROOT,
                "The picture from %s is %.1f dB PSNR from the CPU's, and %.0f or more is right.%nAt %dx%<d it took %.2f s, and the CPU %.2f s: %.2g times the CPU's speed.",
                device.label(),
                Math.min(psnr, 100),
                least,
                side,
                gpu.seconds,
                cpu.seconds,
                cpu.seconds / gpu.seconds);
        return psnr >= least
                ? new Result(true, measured)
                : new Result(false, measured + "\nSet `EASEL_DEVICE=cpu`, and paste this into a bug report.");
    }

    private static Timed draw(DiffusionModel model, Device device, Path folder, int side) {
        try (Networks networks = new Networks(new WeightCache(folder.resolve("weights")), () -> device)) {
            Pipeline pipeline =
                    new Pipeline(Components.of(model), new NetworkRunner(networks, new Cancellation()), Pipeline.WHOLE);
            // The first picture loads the networks and compiles the kernels.
            pipeline.draw(request(side, 1), (done, total) -> {});
            long start = System.nanoTime();
            return new Timed(pipeline.draw(request(side, 4), (done, total) -> {}), (System.nanoTime() - start) / 1e9);
        }
    }

    private static PictureRequest request(int side, int steps) {
        return new PictureRequest(
                new Prompts("mountains at sunset", "", 3),
                side,
                side,
                new Sampling(1, steps, Sampler.EULER, Schedule.AUTOMATIC),
                Edits.NONE);
    }
}
