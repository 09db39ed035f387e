package dev.easel.backend.library;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Names;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.settings.valves.ModelData;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The small models that serve a picture without drawing it. The catalogue's have a {@code kind}. Upscalers and detectors lie among
 * people's own in {@code models/}; any other lies in {@code KIND/NAME} of the home folder, where it is not taken for a checkpoint.
 */
public record SmallModels(Library library) {
    /** No larger file is opened to see whether it is one, since a library may have thousands. */
    private static final long LARGEST_UNSHELVED = 200_000_000;

    /** With those that cannot be used, so that choosing one says why. */
    public List<Installed> installed(ModelKind kind) {
        return library.installed().stream()
                .filter(file -> mayBe(kind, file) && library.describe(file).kind() == kind)
                .toList();
    }

    public List<Installed> usable(ModelKind kind) {
        return installed(kind).stream()
                .filter(file -> library.describe(file).problem().isEmpty())
                .toList();
    }

    private static boolean mayBe(ModelKind kind, Installed file) {
        return file.likely() == kind
                || Text.lower(file.path().toString()).endsWith(".onnx")
                || (Set.of(ModelKind.CHECKPOINT, ModelKind.OTHER).contains(file.likely())
                        && Files.isRegularFile(file.path())
                        && file.path().toFile().length() < LARGEST_UNSHELVED);
    }

    public static List<String> inCatalogue(ModelKind kind, ModelData models) {
        return models.entries().stream()
                .filter(entry -> entry.download().path("kind").asText().equalsIgnoreCase(kind.name()))
                .map(ModelData.Entry::name)
                .toList();
    }

    /** Those on disk, and the catalogue's while nothing on disk has their name. */
    public List<String> names(ModelKind kind, ModelData models) {
        List<String> installed = installed(kind).stream().map(Installed::name).toList();
        return Stream.concat(
                        installed.stream(),
                        inCatalogue(kind, models).stream()
                                .filter(name -> Names.matching(name, installed).isEmpty()))
                .toList();
    }

    /** Downloads the model that a typed name means, unless it is here. A name that means none or several is left to {@link #obtain}. */
    public void prepare(String typed, ModelKind kind, ModelData models, Progress progress) {
        if (Names.matching(typed, names(kind, models)).size() == 1) {
            obtain(typed, kind, models, progress);
        }
    }

    public Installed obtain(String typed, ModelKind kind, ModelData models, Progress progress) {
        String name = Names.one(typed, names(kind, models), "The local engine", kind.title());
        return installed(kind).stream()
                .filter(file -> file.name().equals(name))
                .findFirst()
                .orElseGet(() -> download(name, kind, models, progress));
    }

    /** The catalogue's model, if all its files are here or in a Hugging Face cache. */
    public Optional<Path> find(String name, ModelData models) {
        JsonNode download = downloadOf(name, models);
        return Stream.concat(
                        Stream.of(placeOf(name, download)), library.hub().cached(Library.fileOf(download)).stream())
                .filter(file -> Files.exists(file)
                        && companions(download).allMatch(other -> Files.exists(file.resolveSibling(other.name()))))
                .findFirst();
    }

    /** Unless it is here. The model's own file comes last, so that it appears only once it can run. */
    public Installed download(String name, ModelKind kind, ModelData models, Progress progress) {
        return new Installed(
                name,
                name,
                find(name, models).orElseGet(() -> download(name, downloadOf(name, models), progress)),
                kind);
    }

    private Path download(String name, JsonNode download, Progress progress) {
        HubFile file = Library.fileOf(download);
        Path target = placeOf(name, download);
        String activity = Library.activity(name, download.path("bytes").asLong(), download);
        try {
            companions(download)
                    .forEach(other -> library.fetch(other, target.resolveSibling(other.name()), activity, progress));
            return library.fetch(file, target, activity, progress);
        } catch (EaselException e) {
            progress.cancellation().check();
            throw EaselException.external(
                    e.code(),
                    "The %s %s could not be downloaded. %s Or put %s from Hugging Face into %s."
                            .formatted(
                                    download.path("kind").asText(),
                                    quote(name),
                                    e.getMessage(),
                                    Stream.concat(
                                                    Stream.of(file.repository() + "/" + file.path()),
                                                    companions(download).map(HubFile::name))
                                            .map(Text::quote)
                                            .collect(joining(", ")),
                                    quote(
                                            isShelved(download)
                                                    ? "models/"
                                                    : download.path("kind").asText() + "/" + name + "/")));
        }
    }

    private static JsonNode downloadOf(String name, ModelData models) {
        return models.find(name)
                .map(ModelData.Entry::download)
                .filter(download -> download.path("kind").asText().matches("\\w+"))
                .orElseThrow(() -> EaselException.badInput(
                        "unknown_name",
                        "In `valves/models.yaml`, %s needs a `download` with a `kind`.".formatted(quote(name))));
    }

    /** Whether it is of a kind that people choose among, and that {@code img:models} lists. */
    static boolean isShelved(JsonNode download) {
        return download.path("kind").asText().matches("(?i)|upscaler|detector");
    }

    private Path placeOf(String name, JsonNode download) {
        HubFile file = Library.fileOf(download);
        return isShelved(download)
                ? library.folder().resolve(name + HubChoice.extensionOf(file))
                : library.folder()
                        .resolveSibling(download.path("kind").asText())
                        .resolve(name)
                        .resolve(file.name());
    }

    private static Stream<HubFile> companions(JsonNode download) {
        HubFile file = Library.fileOf(download);
        return Json.items(download.path("beside"))
                .map(name -> new HubFile(
                        file.repository(),
                        file.revision(),
                        file.path().replaceFirst("[^/]*$", "") + name.asText(),
                        Optional.empty()));
    }
}
