package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.backend.library.Installed;
import dev.easel.backend.library.Library;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.drawing.ModelAssembler;
import dev.easel.inference.drawing.ModelSpec;
import dev.easel.inference.worker.Message;
import dev.easel.language.engine.Settings;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestHomes;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Puts a folder's models together as the local engine does. A warning, as of a LoRA's unmatched key, fails the test. */
public final class LocalAssembler {
    private final Library library;
    private final ModelData models;
    private final Map<List<?>, Object> tokenizers = new HashMap<>();

    public LocalAssembler(Path folder) {
        Environment environment =
                TestHomes.offline(folder.resolve("home"), Map.of("EASEL_MODEL_FOLDERS", folder.toString()));
        library = new Library(environment);
        models = new ModelData(new ValveFiles(environment));
    }

    /** The size and the seed play no part in the assembly. */
    public static Settings.Builder settings() {
        return Settings.builder(new Size(1, 1), 0);
    }

    public Components assemble(Path model) {
        return assemble(model, settings().build());
    }

    public Components assemble(Path model, Settings settings) {
        return assemble(model, settings, DenoiserOptions.Precision.USUAL, false);
    }

    /** With the shortcuts of fast mode, whether or not this processor gains by them. */
    public Components assemble(
            Path model, Settings settings, DenoiserOptions.Precision precision, boolean reuseFeatures) {
        Installed file = library.installed().stream()
                .filter(each -> each.path().equals(model))
                .findFirst()
                .orElseThrow();
        RecordedProgress progress = new RecordedProgress();
        ModelSpec spec =
                new FileChoice(library, models, file, progress).of(settings, Map.of(), false, settings.tiles());
        Components components = new ModelAssembler(Message.of(spec).as(ModelSpec.class), tokenizers, progress)
                .assemble(precision, reuseFeatures);
        assertThat(progress.warnings).isEmpty();
        return components;
    }
}
