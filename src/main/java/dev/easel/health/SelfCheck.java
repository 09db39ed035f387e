package dev.easel.health;

import dev.easel.diffusion.Assembly;
import dev.easel.diffusion.Checkpoint;
import dev.easel.diffusion.Generation;
import dev.easel.diffusion.Likeness;
import dev.easel.diffusion.StableDiffusion;
import dev.easel.diffusion.graph.Device;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.sampler.Sampler;
import dev.easel.diffusion.sampler.Schedule;
import dev.easel.diffusion.text.ClipTokenizer;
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
import java.util.Optional;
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
        Checkpoint sketch = Checkpoint.open(Sketch.unpack(folder.resolve("sketch")));
        double psnr = Likeness.psnr(draw(sketch, Device.CPU, folder), draw(sketch, device, folder));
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

    private static BufferedImage draw(Checkpoint model, Device device, Path folder) {
        try (Networks networks = new Networks(new WeightCache(folder.resolve("weights")), () -> device)) {
            return StableDiffusion.load(
                            Assembly.of(model, 1, model.autoencoder().orElseThrow(), Optional.empty()),
                            ClipTokenizer.load(model.tokenizer().orElseThrow()),
                            networks,
                            new Cancellation())
                    .draw(
                            new Generation(
                                    "mountains at sunset", "", 256, 256, 1, 8, 3, Sampler.EULER, Schedule.AUTOMATIC),
                            (done, total) -> {},
                            new Cancellation());
        }
    }
}
