package dev.easel.backend.engine.local;

import static dev.easel.base.Text.quote;

import dev.easel.backend.library.Installed;
import dev.easel.backend.library.Library;
import dev.easel.backend.library.ModelBundle;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.inference.diffusion.model.Architecture;
import dev.easel.inference.diffusion.model.DenoiserOptions;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.AllowedModels;
import dev.easel.settings.valves.FamilyProfile;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valves;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Chooses among the installed models, where a command names only a family or nothing at all. It reads headers only. */
record ModelChoice(Library library, ModelData models) {
    /** What drawing at a megapixel takes on a GPU beside the weights, roughly. */
    private static final long WORKING_BYTES = 2_500_000_000L;

    /** For {@code mdl=klein}, the smallest file of that family. A file of that very name goes first. */
    Optional<Installed> ofFamily(String typed) {
        return models.familyCalled(typed)
                .filter(family -> !family.companions().isEmpty())
                .filter(any -> library.installed().stream()
                        .noneMatch(file -> file.name().equalsIgnoreCase(typed)))
                .flatMap(family -> members(family).findFirst());
    }

    /**
     * The best of the default's upgrades that has all its parts and fits the GPU. On a CPU none suits: it takes minutes.
     *
     * @param gpuBytes empty where there is no GPU; asked only if there is a choice, since finding out takes time
     */
    Optional<String> inPlaceOfDefault(Valves valves, Supplier<Optional<Long>> gpuBytes) {
        List<Installed> installed = upgrades().keySet().stream()
                .flatMap(name -> models.familyCalled(name).stream())
                .flatMap(this::members)
                .filter(file -> AllowedModels.allows(file.name(), valves, models))
                .toList();
        return (installed.isEmpty() ? Optional.<Long>empty() : gpuBytes.get())
                .flatMap(room -> installed.stream()
                        .filter(file -> isWholeAndFits(file, room))
                        .findFirst())
                .map(Installed::name);
    }

    /** For a picture by the default model: the cheapest better one, and what it costs. */
    Optional<String> advice(String drawnWith) {
        return upgrades().entrySet().stream()
                .filter(any -> models.defaultName(EngineId.LOCAL).equals(drawnWith))
                .min(Map.Entry.comparingByValue())
                .flatMap(upgrade -> wayTo(upgrade.getKey())
                        .map(way ->
                                "Better pictures, at about %s times the work: %s".formatted(upgrade.getValue(), way)));
    }

    private Optional<String> wayTo(String family) {
        return ofFamily(family)
                .map(any -> quote("mdl=" + family))
                .or(() -> models.find(family)
                        .flatMap(ModelBundle::of)
                        .map(bundle -> "an admin's %s (%s)".formatted(quote("img:pull " + family), bundle.terms())));
    }

    private Map<String, Integer> upgrades() {
        return models.defaultFor(EngineId.LOCAL).map(models::upgradesOf).orElse(Map.of());
    }

    /** The smallest first. Presets go by name, so only files whose names come into question are opened. */
    private Stream<Installed> members(FamilyProfile family) {
        return library.installed().stream()
                .filter(file -> models.familyOf(file.name()).name().equals(family.name()))
                .filter(file -> library.describe(file).kind() == ModelKind.CHECKPOINT
                        && library.describe(file).problem().isEmpty()
                        && models.familyOf(
                                        Optional.of(file.name()),
                                        library.describe(file).architecture().map(Architecture::id))
                                .name()
                                .equals(family.name()))
                .sorted(Comparator.comparingLong(file -> library.describe(file).bytes()));
    }

    private boolean isWholeAndFits(Installed file, long room) {
        try {
            new FileChoice(library, models, file, Progress.silent(new Cancellation())).requireParts();
            return denoiserBytes(file) + WORKING_BYTES <= room;
        } catch (EaselException e) {
            return false;
        }
    }

    private static long denoiserBytes(Installed file) {
        return ModelFamilies.open(file.path()).denoiser(DenoiserOptions.PLAIN).networks().stream()
                .mapToLong(Blueprint::weightBytes)
                .sum();
    }
}
