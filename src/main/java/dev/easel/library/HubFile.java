package dev.easel.library;

import static dev.easel.support.Text.quote;

import dev.easel.support.EaselException;
import java.util.Optional;

/**
 * A file in a Hugging Face repository.
 *
 * @param sha256 when absent, the download is checked against the hash that the hub gives
 */
public record HubFile(String repository, String revision, String path, Optional<String> sha256) {
    private static final String SEGMENT = "(?!\\.\\.?(?:/|$))[\\w.+ ()-]+";

    public HubFile {
        // These names become a path in the cache and a URL.
        if (!repository.matches(SEGMENT + "/" + SEGMENT)
                || !revision.matches(SEGMENT)
                || !path.matches(SEGMENT + "(?:/" + SEGMENT + "){0,8}")) {
            throw EaselException.badInput(
                    "bad_download",
                    "%s is not a file on the hub. It needs a repository as `owner/name`, a commit and a file."
                            .formatted(quote(repository + "@" + revision + "/" + path)));
        }
    }

    String name() {
        return path.substring(path.lastIndexOf('/') + 1);
    }
}
