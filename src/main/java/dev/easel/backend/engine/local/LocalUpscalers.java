package dev.easel.backend.engine.local;

import dev.easel.backend.library.Installed;
import dev.easel.backend.library.Library;
import dev.easel.backend.library.SmallModels;
import dev.easel.base.Names;
import dev.easel.base.Progress;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.settings.valves.ModelData;
import java.util.List;
import java.util.stream.Stream;

/** The upscaler models in the library and the catalogue. */
record LocalUpscalers(Library library, ModelData models) {
    /** The catalogue's count only while nothing on disk has their name. */
    List<String> names() {
        List<String> installed = installed().stream().map(Installed::name).toList();
        return Stream.concat(
                        installed.stream(),
                        SmallModels.inCatalogue(ModelKind.UPSCALER, models).stream()
                                .filter(name -> Names.matching(name, installed).isEmpty()))
                .toList();
    }

    private List<Installed> installed() {
        return new SmallModels(library).installed(ModelKind.UPSCALER);
    }

    Installed obtain(String typed, Progress progress) {
        String name = Names.one(typed, names(), "The local engine", "upscaler");
        return installed().stream()
                .filter(file -> file.name().equals(name))
                .findFirst()
                .orElseGet(() -> new SmallModels(library).download(name, ModelKind.UPSCALER, models, progress));
    }
}
