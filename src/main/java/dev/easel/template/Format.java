package dev.easel.template;

import dev.easel.support.Text;
import java.util.Optional;

/** The kinds of file in a wildcard folder. */
enum Format {
    TEXT,
    YAML,
    JSON,
    TABLE;

    static Optional<Format> of(String file) {
        return Optional.ofNullable(
                switch (Text.lower(file.substring(Math.max(0, file.lastIndexOf('.'))))) {
                    case ".txt" -> TEXT;
                    case ".yaml", ".yml" -> YAML;
                    case ".json" -> JSON;
                    case ".csv", ".tsv" -> TABLE;
                    default -> null;
                });
    }

    /** The name without its extension. */
    static String stem(String file) {
        return file.substring(0, file.lastIndexOf('.'));
    }
}
