package dev.easel.backend.engine.local;

import dev.easel.backend.library.GpuLibraries;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Variable;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import java.util.Optional;

/** WebGPU's plugin is small, and is fetched for any real GPU. The worker downloads nothing, and only looks for the file. */
public final class WebGpuPlugin {
    private WebGpuPlugin() {}

    public static boolean isMissing(Environment environment, GpuSetup gpu) {
        GpuLibraries plugin = new GpuLibraries(environment, "webgpu");
        return !environment.has(Variable.WEBGPU_LIBRARY)
                && plugin.existForThisSystem()
                && !plugin.areInstalled()
                && (gpu.kind().equals("webgpu")
                        || (gpu.kind().equals("auto") && !environment.offline() && gpu.hasHardware()));
    }

    /** @return the warning, if it could not be had */
    public static Optional<String> fetch(Environment environment, Progress progress) {
        try {
            new GpuLibraries(environment, "webgpu").install(progress);
            return Optional.empty();
        } catch (EaselException e) {
            progress.cancellation().check();
            return Optional.of(
                    "WebGPU cannot be used: its plugin is missing. %s An admin can try again with `easel devices install webgpu`."
                            .formatted(e.getMessage()));
        }
    }
}
