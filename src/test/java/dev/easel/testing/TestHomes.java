package dev.easel.testing;

import dev.easel.base.home.Environment;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import java.nio.file.Path;
import java.util.Map;

/** The environment of a home folder, outside the service. */
public final class TestHomes {
    private TestHomes() {}

    public static Environment at(Path home) {
        return new Environment(Map.of("EASEL_HOME", home.toString()));
    }

    /** It does not find this machine's Hugging Face cache either. */
    public static Environment offline(Path home) {
        return offline(home, Map.of());
    }

    public static Environment offline(Path home, Map<String, String> more) {
        return new Environment(RunningEasel.merged(
                Map.of("EASEL_HOME", home.toString(), "HF_HOME", home.toString(), "EASEL_OFFLINE", "true"), more));
    }

    public static ModelData catalogue(Path home) {
        return new ModelData(valveFiles(home));
    }

    public static ValveFiles valveFiles(Path home) {
        return new ValveFiles(at(home));
    }
}
