package dev.easel.inference.onnx;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** Loads ONNX Runtime's native library, and says what would help where it does not load. */
public final class OnnxRuntime {

    /** The code of that error. */
    public static final String MISSING = "no_runtime";

    private static @Nullable OrtEnvironment environment;

    /** Kept, since a second try fails with no word of the cause. */
    private static @Nullable EaselException failure;

    private OnnxRuntime() {}

    /** @throws EaselException naming the cure, if it cannot run here */
    public static void require() {
        environment();
    }

    @SuppressWarnings("StaticAssignmentOfThrowable") // Only the first attempt tells the cause.
    static synchronized OrtEnvironment environment() {
        if (failure != null) {
            throw failure;
        }
        if (environment == null) {
            try {
                OrtEnvironment quiet = OrtEnvironment.getEnvironment(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL, "easel");
                quiet.setTelemetry(false);
                environment = quiet;
            } catch (LinkageError | OrtException e) {
                failure = new EaselException(
                        EaselException.Kind.INTERNAL,
                        MISSING,
                        "The local engine and the embedded judge cannot run here, because ONNX Runtime does not load (%s). %s Forge, ComfyUI and the clouds work without it."
                                .formatted(
                                        Text.shorten(Text.reason(e.getCause() == null ? e : e.getCause()), 160),
                                        cure(System.getProperties())),
                        e);
                throw failure;
            }
        }
        return environment;
    }

    static String cure(Properties system) {
        String os = system.getProperty("os.name");
        boolean arm = system.getProperty("os.arch").equals("aarch64");
        if (os.startsWith("Mac")) {
            return "It needs a Mac with Apple silicon, macOS 14 or later, and a Java for arm64%s."
                    .formatted(arm ? "" : ", where this one is for Intel");
        }
        if (!os.startsWith("Windows")) {
            return "It needs x64 or arm64 Linux with glibc 2.28 or later, and a temporary folder that may hold programs.";
        }
        if (arm) {
            return "On Windows it needs a Java for x64, and this one is for ARM.";
        }
        return "Install the latest Microsoft Visual C++ Redistributable for x64."
                + (Files.exists(Path.of(system.getProperty("java.home"), "bin", "msvcp140.dll"))
                        ? " Java's own `bin\\msvcp140.dll` is found before that, so also update Java until it is version 14.40 or later."
                        : "");
    }
}
