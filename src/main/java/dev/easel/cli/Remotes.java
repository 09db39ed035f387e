package dev.easel.cli;

import static dev.easel.support.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.home.Environment;
import dev.easel.home.Secrets;
import dev.easel.support.AtomicFiles;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/** Saved services, in the home folder. Their keys are encrypted under its secret key. */
final class Remotes {
    static final String LOCAL = "local";

    private final Environment environment;
    private final Path file;
    private final ObjectNode saved;

    Remotes(Environment environment) {
        this.environment = environment;
        file = environment.home().folder().resolve("remotes.json");
        try {
            if (!((Files.exists(file) ? Json.parse(Files.readAllBytes(file)) : Json.object())
                    instanceof ObjectNode object)) {
                throw new IOException("it is not a JSON object");
            }
            saved = object;
        } catch (IOException e) {
            throw EaselException.badInput(
                    "bad_file", "%s cannot be read (%s). Mend or delete it.".formatted(file, Text.reason(e)));
        }
    }

    String usual() {
        return saved.path("usual").asText(LOCAL);
    }

    /** Addresses by name. */
    Map<String, String> all() {
        Map<String, String> urls = new TreeMap<>();
        saved.path("remotes")
                .properties()
                .forEach(remote ->
                        urls.put(remote.getKey(), remote.getValue().path("url").asText()));
        return urls;
    }

    ServiceClient open(String nameOrUrl) {
        if (!nameOrUrl.contains("://")) {
            JsonNode remote = saved.path("remotes").path(known(nameOrUrl));
            String url = remote.path("url").asText();
            return new ServiceClient(
                    url,
                    secrets()
                            .open(purpose(url), remote.path("key").asText())
                            .orElseThrow(() -> EaselException.badInput(
                                    "bad_key",
                                    "The key of %s was saved under another secret key. Add the remote again."
                                            .formatted(quote(nameOrUrl)))));
        }
        String url = serviceUrl(nameOrUrl);
        return environment
                .get("EASEL_API_KEY")
                .map(key -> new ServiceClient(url, key))
                .or(() -> all().entrySet().stream()
                        .filter(remote -> remote.getValue().equals(url))
                        .findFirst()
                        .map(remote -> open(remote.getKey())))
                .orElseThrow(() -> EaselException.badInput(
                        "no_key",
                        "Set EASEL_API_KEY to that service's key, or save it with `./easel remote add NAME URL`."));
    }

    void add(String name, ServiceClient client) {
        if (!name.matches("[\\w.-]{1,40}") || name.equals(LOCAL)) {
            throw EaselException.badInput("bad_value", "A remote's name is a short word other than `local`.");
        }
        saved.withObjectProperty("remotes")
                .putObject(name)
                .put("url", client.url())
                .put("key", secrets().seal(purpose(client.url()), client.key()));
        save();
    }

    void use(String name) {
        saved.put("usual", name.equals(LOCAL) ? name : known(name));
        save();
    }

    void remove(String name) {
        saved.withObjectProperty("remotes").remove(known(name));
        use(usual().equals(name) ? LOCAL : usual());
    }

    /** People paste the address that they gave Open WebUI. */
    static String serviceUrl(String typed) {
        return JsonClient.checkedUrl(typed).replaceFirst("/v1$", "");
    }

    private String known(String name) {
        if (!all().containsKey(name)) {
            throw EaselException.badInput(
                    "bad_value",
                    "No remote is saved as %s.%s An address starts with http:// or https://."
                            .formatted(quote(name), Text.didYouMean(name, all().keySet())));
        }
        return name;
    }

    private Secrets secrets() {
        return new Secrets(
                environment.key("EASEL_SECRET_KEY", environment.home().secretKey()));
    }

    private static String purpose(String url) {
        return "remote " + url;
    }

    private void save() {
        try {
            environment.home().create();
            AtomicFiles.write(file, saved.toPrettyString().getBytes(UTF_8));
        } catch (IOException e) {
            throw EaselException.cannotWrite(file.toString(), e);
        }
    }
}
