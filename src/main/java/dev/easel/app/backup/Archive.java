package dev.easel.app.backup;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.easel.base.AtomicFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A backup is a zip of a single node's home folder, with two additions. */
final class Archive {
    /** The first entry. */
    static final String MANIFEST = "easel-backup.json";

    /** The files of {@code EASEL_VALVES_DIR}, which lie outside the home folder. */
    static final String INSTALLED_VALVES = "valves-from-backup";

    /** The start of the name of a folder that holds what a restore replaced. */
    static final String REPLACED = "replaced-";

    private Archive() {}

    static boolean isOne(Path file) throws IOException {
        try (InputStream input = Files.newInputStream(file)) {
            String start = new String(input.readNBytes(64), ISO_8859_1);
            return start.startsWith("PK") && start.contains(MANIFEST);
        }
    }

    /** Relative to the root, and none that is half written. Links are followed, since what they lead to is as much in use. */
    static List<Path> filesUnder(Path root) throws IOException {
        if (!Files.exists(root)) {
            return List.of();
        }
        try (Stream<Path> files = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
            return files.filter(Files::isRegularFile)
                    .map(root::relativize)
                    .filter(file -> !file.toString().contains(AtomicFiles.UNFINISHED))
                    .sorted()
                    .toList();
        }
    }
}
