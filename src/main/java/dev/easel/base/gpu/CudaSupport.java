package dev.easel.base.gpu;

import java.util.List;
import java.util.Optional;

/** Which of NVIDIA's cards and drivers run ONNX Runtime's CUDA build. */
public final class CudaSupport {

    /** The compute capabilities that it has kernels for, times ten. Each also serves the later ones of its generation. */
    private static final List<Integer> ON_LINUX = List.of(60, 70, 75, 80, 86, 90);

    private static final List<Integer> ON_WINDOWS = List.of(61, 75, 86, 89);

    /** From here on the driver compiles kernels for itself. */
    private static final int PORTABLE = 120;

    /** CUDA 12's. */
    private static final int OLDEST_DRIVER = 525;

    private CudaSupport() {}

    /** Why that card cannot run it, if that is known beforehand. */
    public static Optional<String> obstacle(Card card) {
        return card.isNvidia()
                ? obstacle(
                        card,
                        Cards.nvidiaSmi("--query-gpu=compute_cap", "--id=" + card.uuid())
                                .strip(),
                        System.getProperty("os.name").startsWith("Windows"))
                : Optional.empty();
    }

    static Optional<String> obstacle(Card card, String capability, boolean windows) {
        if (card.driver().matches("\\d{1,4}\\..*")
                && Integer.parseInt(card.driver().replaceFirst("\\..*", "")) < OLDEST_DRIVER) {
            return Optional.of(
                    "it needs NVIDIA's driver %s or later, and this is %s".formatted(OLDEST_DRIVER, card.driver()));
        }
        if (!capability.matches("\\d{1,2}\\.\\d")) {
            return Optional.empty();
        }
        int own = Integer.parseInt(capability.replace(".", ""));
        return own >= PORTABLE
                        || (windows ? ON_WINDOWS : ON_LINUX)
                                .stream().anyMatch(built -> built / 10 == own / 10 && built <= own)
                ? Optional.empty()
                : Optional.of("ONNX Runtime has no kernels for the %s (compute capability %s) on this system"
                        .formatted(card.name(), capability));
    }
}
