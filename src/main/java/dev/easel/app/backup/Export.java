package dev.easel.app.backup;

import static dev.easel.base.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.easel.app.api.json.ImageJson;
import dev.easel.base.AtomicFiles;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Inventory;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.People;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.data.store.Page;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;

/** Writes one user's pictures as plain files, each with its details and its source. A second run adds what is new. */
public final class Export {
    private static final int MOST_USERS_NAMED = 20;

    private final Environment environment;

    public Export(Environment environment) {
        this.environment = environment;
    }

    /** Gives what to tell the operator. */
    public List<String> write(String user, Path folder, LongConsumer picturesDone) throws IOException {
        List<String> report = new ArrayList<>();
        try (Database database = Stores.open(environment)) {
            Stores.requireThisVersion(database);
            String owner = ownerNamed(user, database);
            Gallery gallery = new Gallery(database, environment, Clock.systemUTC());
            int count = 0;
            for (String cursor = Ids.NEWEST; cursor != null; ) {
                Page<StoredImage> page = gallery.list(owner, cursor, 200);
                for (StoredImage image : page.items()) {
                    try {
                        write(gallery, image, folder);
                        picturesDone.accept(++count);
                    } catch (EaselException e) {
                        if (e.kind() != EaselException.Kind.NOT_FOUND) {
                            throw e;
                        }
                        report.add("Picture %s was deleted meanwhile, or its file is missing.".formatted(image.id()));
                    }
                }
                cursor = page.next();
            }
            report.add("Pictures of %s in %s: %s.".formatted(quote(user), folder, count));
        }
        return report;
    }

    /** A picture that is there already may have been retouched, so only its details are written again. */
    private static void write(Gallery gallery, StoredImage image, Path folder) throws IOException {
        String name = "%s-%s%s"
                .formatted(image.created().atOffset(ZoneOffset.UTC).toLocalDate(), image.wordsForAName(), image.id());
        Path png = folder.resolve(name + Gallery.PICTURE);
        if (!Files.exists(png)) {
            Optional<byte[]> source = gallery.source(image);
            if (source.isPresent()) {
                AtomicFiles.write(folder.resolve(name + "-source" + Gallery.SOURCE), source.get());
            }
            AtomicFiles.write(png, gallery.png(image.id()));
        }
        AtomicFiles.write(
                folder.resolve(name + ".json"),
                Json.tree(ImageJson.of(image, null)).toPrettyString().getBytes(UTF_8));
    }

    /** An id goes before a name, which users choose themselves. */
    private static String ownerNamed(String user, Database database) {
        People people = new People(database);
        UnaryOperator<String> nameOf =
                id -> people.find(id).map(People.Person::shownName).orElse(id);
        List<String> owners = new Inventory(database.jdbi())
                .owners().stream()
                        .map(Map.Entry::getKey)
                        .filter(owner -> !owner.isEmpty())
                        .sorted()
                        .toList();
        List<String> found = owners.contains(user)
                ? List.of(user)
                : owners.stream()
                        .filter(id -> nameOf.apply(id).equalsIgnoreCase(user))
                        .toList();
        if (found.size() == 1) {
            return found.get(0);
        }
        String choices = (found.isEmpty() ? owners : found)
                .stream()
                        .limit(MOST_USERS_NAMED)
                        .map(id ->
                                quote(id) + (nameOf.apply(id).equals(id) ? "" : " (" + quote(nameOf.apply(id)) + ")"))
                        .collect(joining(", "));
        throw EaselException.badInput(
                "bad_value",
                found.isEmpty()
                        ? "No user %s has pictures.%s"
                                .formatted(quote(user), owners.isEmpty() ? "" : " Some who do: " + choices + ".")
                        : "Several users are called %s. Give the id: %s.".formatted(quote(user), choices));
    }
}
