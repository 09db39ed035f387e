package dev.easel.library;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The models under a folder: single files, and folders in diffusers' layout. Names are matched, never joined to a path. */
final class ModelFolder {
    private static final Pattern EXTENSION = Pattern.compile("(?i)\\.(safetensors|ckpt|pt|pth|gguf)$");
    private static final int DEEPEST = 6;

    private final Path root;

    ModelFolder(Path root) {
        this.root = root;
    }

    /** By name: the path below the root, without the extension. */
    SortedMap<String, Path> scan() {
        SortedMap<String, Path> found = new TreeMap<>();
        try {
            Files.walkFileTree(root, Set.of(FileVisitOption.FOLLOW_LINKS), DEEPEST, new SimpleFileVisitor<>() {
                @Override
                public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
                    if (!folder.equals(root)
                            && (Files.exists(folder.resolve("model_index.json"))
                                    || Files.exists(folder.resolve("unet/config.json")))) {
                        found.put(nameOf(folder), folder);
                        return FileVisitResult.SKIP_SUBTREE;
                    }
                    return FileVisitResult.CONTINUE;
                }

                @Override
                public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                    // macOS leaves a hidden twin of each file on shared disks.
                    if (EXTENSION.matcher(file.toString()).find()
                            && !String.valueOf(file.getFileName()).startsWith(".")) {
                        found.merge(
                                nameOf(file),
                                file,
                                (first, second) -> first.toString().endsWith(".safetensors") ? first : second);
                    }
                    return FileVisitResult.CONTINUE;
                }

                @Override
                public FileVisitResult visitFileFailed(Path file, IOException cause) {
                    return FileVisitResult.CONTINUE;
                }
            });
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return found;
    }

    private String nameOf(Path path) {
        return EXTENSION
                .matcher(root.relativize(path).toString().replace(File.separatorChar, '/'))
                .replaceFirst("");
    }
}
