package dev.easel.inference.device;

import dev.easel.base.AtomicFiles;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.Resources;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.device.OperatorCheck;
import dev.easel.inference.onnx.Device;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Remembers the check of a device's operators until the card, its driver, its provider or the probes change. */
record OperatorReports(Environment environment) {
    OperatorCheck.Report of(Device gpu, Progress progress) {
        try {
            return Json.MAPPER.readValue(file(gpu).toFile(), OperatorCheck.Report.class);
        } catch (IOException absent) {
            return anew(gpu, progress);
        }
    }

    private OperatorCheck.Report anew(Device gpu, Progress progress) {
        progress.status("Comparing %s's operators with the CPU's, once for this driver".formatted(gpu.label()));
        OperatorCheck.Report report = OperatorCheck.run(gpu, progress.cancellation());
        // A card that an LLM fills fails the check too, and must get another chance.
        if (!report.cardWasFull()
                && report.operators(OperatorCheck.Remedy.HOPELESS).isEmpty()) {
            try {
                AtomicFiles.write(file(gpu), Json.bytes(Json.tree(report)));
            } catch (IOException e) {
                progress.warn(
                        "The check of the GPU was not saved (%s), so it will be repeated.".formatted(Text.reason(e)));
            }
        }
        return report;
    }

    void forget() {
        Device.gpus().forEach(gpu -> file(gpu).toFile().delete());
    }

    private Path file(Device gpu) {
        String key = List.of(
                        OperatorCheck.VERSION,
                        new GpuSetup(environment).fingerprint(),
                        Resources.text("gpu-libraries.csv"),
                        environment
                                .find(Variable.WEBGPU_LIBRARY)
                                .map(path -> path.toFile().lastModified()))
                .toString();
        return environment
                .home()
                .cache()
                .resolve("%s-%s.json"
                        .formatted(DeviceChoice.idOf(gpu), Hashes.sha256(key).substring(0, 16)));
    }
}
