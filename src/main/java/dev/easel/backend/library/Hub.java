package dev.easel.backend.library;

import static dev.easel.base.Text.quote;

import dev.easel.backend.http.Transfer;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Lists and downloads the files of a Hugging Face hub. */
public final class Hub {
    private static final int MOST_PAGES = 20;

    private final HubSettings settings;

    /** A file of a repository, with its size. */
    record Listed(HubFile file, long bytes) {}

    public Hub(HubSettings settings) {
        this.settings = settings;
    }

    /** @param activity what the progress line calls this download */
    public void download(HubFile file, Path target, String activity, Progress progress) {
        Site site = site();
        String what = file.repository() + "/" + file.path();
        site.download(what, () -> locate(site, file, what, progress.cancellation()), target, activity, progress);
    }

    Optional<Path> cached(HubFile file) {
        return settings.cached(file);
    }

    /** Files whose names could not be used on disk are left out. */
    List<Listed> list(String repository, String revision, Progress progress) {
        Site site = site();
        List<Listed> files = new ArrayList<>();
        Optional<URI> next = Optional.of(address("api/models/" + repository + "/tree/" + revision + "?recursive=true"));
        for (int count = 0; count < MOST_PAGES && next.isPresent(); count++) {
            Site.Page page = site.json(repository, next.get(), progress);
            Json.items(page.json())
                    .filter(item -> item.path("type").asText().equals("file")
                            && HubFile.isPath(item.path("path").asText()))
                    .forEach(item -> files.add(new Listed(
                            new HubFile(
                                    repository,
                                    revision,
                                    item.path("path").asText(),
                                    HubFile.hash(item.at("/lfs/oid"))),
                            item.path("size").asLong())));
            next = page.next();
        }
        return files;
    }

    private Site site() {
        settings.offlineBy().ifPresent(variable -> {
            throw EaselException.external("offline", "`%s` forbids downloads.".formatted(variable));
        });
        return new Site(settings.endpoint(), settings.token(), settings.proxies(), Hub::refusal);
    }

    private URI address(String path) {
        return settings.endpoint().resolve(path.replace(" ", "%20"));
    }

    private Site.Located locate(Site site, HubFile file, String what, Cancellation cancellation) throws IOException {
        URI url = address(file.repository() + "/resolve/" + file.revision() + "/" + file.path());
        try (Transfer reply = site.follow("HEAD", what, url, 0, "X-Linked-Size", cancellation)) {
            String hash = reply.header(reply.header("X-Linked-ETag").isEmpty() ? "ETag" : "X-Linked-ETag");
            long size = reply.number(reply.number("X-Linked-Size") < 0 ? "Content-Length" : "X-Linked-Size");
            return new Site.Located(
                    Site.target(reply), size, size >= 0, file.sha256().orElse(hash.replaceAll("^W/|\"", "")));
        }
    }

    private static EaselException refusal(String what, int status, String said) {
        String advice = status == 401 || status == 403
                ? "The repository is gated, private or misspelt, or the token is wrong. Accept its licence on the hub and set `HF_TOKEN`."
                : "Check the name, and that `HF_ENDPOINT` serves it.";
        return EaselException.external(
                "download_refused",
                "The hub refused %s (%s). %s".formatted(quote(what), Site.describe(status, said), advice));
    }
}
