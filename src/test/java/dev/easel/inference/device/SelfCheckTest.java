package dev.easel.inference.device;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.inference.onnx.Device;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SelfCheckTest {
    @Test
    void theGraphsForCudaDrawNearlyTheCpusPicture(@TempDir Path folder) {
        SelfCheckTask.Result finding = SelfCheckTask.compare(Device.REHEARSAL, folder, 128);

        System.out.println("parity: " + finding.detail());
        assertThat(finding.well()).isTrue();
        assertThat(Double.parseDouble(finding.detail().replaceFirst("(?s).* is (\\S+) dB.*", "$1")))
                .isBetween(40.0, 100.0);
    }
}
