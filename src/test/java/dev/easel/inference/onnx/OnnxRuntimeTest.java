package dev.easel.inference.onnx;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OnnxRuntimeTest {

    @ParameterizedTest
    @CsvSource({
        "Windows 11, amd64, false, Redistributable for x64.",
        "Windows 11, amd64, true, 14.40 or later.",
        "Windows 11, aarch64, true, this one is for ARM.",
        "Mac OS X, x86_64, false, this one is for Intel.",
        "Mac OS X, aarch64, false, a Java for arm64.",
        "Linux, amd64, false, may hold programs."
    })
    void theCureSuitsTheSystem(String os, String arch, boolean ownCopy, String ending, @TempDir Path java)
            throws IOException {
        if (ownCopy) {
            Files.createFile(Files.createDirectory(java.resolve("bin")).resolve("msvcp140.dll"));
        }
        Properties system = new Properties();
        system.putAll(Map.of("os.name", os, "os.arch", arch, "java.home", java.toString()));

        assertThat(OnnxRuntime.cure(system)).endsWith(ending);
    }
}
