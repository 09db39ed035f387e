package dev.easel.app.cli;

import static dev.easel.base.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import java.util.Map;
import java.util.TreeMap;

/** Saved services, in the home folder. Their keys are encrypted under its secret key. */
final class Remotes {
    static final String LOCAL = "local";

    private final Environment environment;
    private final SecretFile file;
    private final ObjectNode saved;

    Remotes(Environment environment) {
        this.environment = environment;
        file = new SecretFile(environment, "remotes.json");
        saved = file.read();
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
                    file.secrets()
                            .open(purpose(url), remote.path("key").asText())
                            .orElseThrow(() -> EaselException.badInput(
                                    "bad_key",
                                    "The key of %s was saved under another secret key. Add the remote again."
                                            .formatted(quote(nameOrUrl)))));
        }
        String url = serviceUrl(nameOrUrl);
        return environment
                .find(Variable.API_KEY)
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
                .put("key", file.secrets().seal(purpose(client.url()), client.key()));
        file.write(saved);
    }

    void use(String name) {
        saved.put("usual", name.equals(LOCAL) ? name : known(name));
        file.write(saved);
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

    private static String purpose(String url) {
        return "remote " + url;
    }
}
