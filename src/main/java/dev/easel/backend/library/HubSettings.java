package dev.easel.backend.library;

import dev.easel.base.TextFiles;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Proxies;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The hub's address, token and cache, from the variables that Hugging Face's own tools read.
 *
 * @param offlineBy the variable that forbids downloads, if one does
 */
public record HubSettings(
        URI endpoint, Optional<String> token, Path cache, Optional<String> offlineBy, Proxies proxies) {
    public static HubSettings of(Environment environment) {
        Path home = environment
                .find(Variable.HF_HOME)
                .orElseGet(() -> environment
                        .get("XDG_CACHE_HOME")
                        .map(Path::of)
                        .orElse(environment.userFolder().resolve(".cache"))
                        .resolve("huggingface"));
        return new HubSettings(
                URI.create(environment.value(Variable.HF_ENDPOINT).replaceFirst("/*$", "") + "/"),
                environment.find(Variable.HF_TOKEN).or(() -> savedToken(home.resolve("token"))),
                environment.find(Variable.HF_HUB_CACHE).orElse(home.resolve("hub")),
                Stream.of(Variable.OFFLINE, Variable.HF_HUB_OFFLINE)
                        .filter(environment::value)
                        .map(Variable::toString)
                        .findFirst(),
                new Proxies(environment));
    }

    private static Optional<String> savedToken(Path file) {
        try {
            return Optional.of(TextFiles.read(file).strip()).filter(token -> !token.isEmpty());
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** The file in a Hugging Face cache, by its snapshot or by its hash. */
    Optional<Path> cached(HubFile file) {
        Path repository = cache.resolve("models--" + file.repository().replace("/", "--"));
        return Stream.concat(
                        Stream.of(repository
                                .resolve("snapshots")
                                .resolve(file.revision())
                                .resolve(file.path())),
                        file.sha256().map(hash -> repository.resolve("blobs").resolve(hash)).stream())
                .filter(Files::isRegularFile)
                .findFirst();
    }

    @Override
    public String toString() {
        return endpoint.toString();
    }
}
