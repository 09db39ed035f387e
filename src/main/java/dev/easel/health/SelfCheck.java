package dev.easel.health;

import dev.easel.diffusion.graph.Device;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.model.DiffusionModel;
import dev.easel.diffusion.model.ModelFamilies;
import dev.easel.diffusion.model.NetworkRunner;
import dev.easel.diffusion.pipeline.Components;
import dev.easel.diffusion.pipeline.Edits;
import dev.easel.diffusion.pipeline.PictureRequest;
import dev.easel.diffusion.pipeline.Pipeline;
import dev.easel.diffusion.pipeline.Prompts;
import dev.easel.diffusion.pipeline.Psnr;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Sampling;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.engine.local.DeviceChoice;
import dev.easel.home.Environment;
import dev.easel.library.Sketch;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.Stream;

/** Draws one picture with {@code sketch} on the CPU and on the GPU, and compares the two. */
public final class SelfCheck {
    /** Rounding to fp16 stays well above this, and a wrong operator falls well below. */
    private static final double LEAST_PSNR = 30;

    private SelfCheck() {}

    public static Finding run(Environment environment) {
        DeviceChoice choice = DeviceChoice.of(environment);
        if (choice.device() == Device.CPU) {
            return new Finding(
                    "Device",
                    Finding.State.FAILED,
                    choice.warning()
                            .orElse(
                                    "No GPU is in use, so there is nothing to compare. With an NVIDIA GPU, set `EASEL_DEVICE=cuda`."));
        }
        try {
            // A folder of its own, since the service may be writing to its cache.
            Path folder = Files.createTempDirectory("easel-check");
            try {
                return compare(choice.device(), folder);
            } finally {
                try (Stream<Path> files = Files.walk(folder)) {
                    files.sorted(Comparator.reverseOrder())
                            .forEach(file -> file.toFile().delete());
                }
            }
        } catch (IOException e) {
            throw EaselException.cannotWrite("a temporary folder", e);
        }
    }

    static Finding compare(Device device, Path folder) {
        DiffusionModel sketch = ModelFamilies.open(Sketch.unpack(folder.resolve("sketch")));
        double psnr = Psnr.between(draw(sketch, Device.CPU, folder), draw(sketch, device, folder));
        String measured = String.format(
                Locale.ROOT,
                "The picture from %s is %.1f dB PSNR from the CPU's, and %.0f or more is right.",
                device,
                psnr,
                LEAST_PSNR);
        return psnr >= LEAST_PSNR
                ? new Finding("Device", Finding.State.OK, measured)
                : new Finding(
                        "Device",
                        Finding.State.FAILED,
                        measured + " Set `EASEL_DEVICE=cpu`, and report this with your GPU's name.");
    }

    private static BufferedImage draw(DiffusionModel model, Device device, Path folder) {
        try (Networks networks = new Networks(new WeightCache(folder.resolve("weights")), () -> device)) {
            PictureRequest request = new PictureRequest(
                    new Prompts("mountains at sunset", "", 3),
                    256,
                    256,
                    new Sampling(1, 8, Sampler.EULER, Schedule.AUTOMATIC),
                    Edits.NONE);
            return new Pipeline(Components.of(model), new NetworkRunner(networks, new Cancellation()), Pipeline.WHOLE)
                    .draw(request, (done, total) -> {});
        }
    }
}
