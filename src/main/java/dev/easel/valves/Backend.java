package dev.easel.valves;

import dev.easel.command.KeyMask;
import dev.easel.home.Environment;
import dev.easel.support.EaselException;
import java.net.URI;
import java.util.Optional;

/**
 * Where a service is, and the key for it. The address comes from the admin's layers alone, so a user can choose a key
 * but never where it goes.
 *
 * @param url with no slash at the end
 * @param configured false when the address is only the service's usual one
 */
public record Backend(Service service, String url, boolean configured, Optional<String> key) {
    public enum Service {
        OLLAMA("Ollama", "http://127.0.0.1:11434", ""),
        OPENAI("OpenAI", "https://api.openai.com/v1", "/v1"),
        OPENAI_LLM("The OpenAI-compatible server", "", "/v1"),
        GEMINI("Gemini", "https://generativelanguage.googleapis.com/v1beta", "/v1beta"),
        FORGE("Forge", "", ""),
        COMFYUI("ComfyUI", "", "");

        private final String title;
        private final String usualUrl;
        private final String version;

        Service(String title, String usualUrl, String version) {
            this.title = title;
            this.usualUrl = usualUrl;
            this.version = version;
        }

        public String title() {
            return title;
        }

        public Valve<String> urlValve() {
            return switch (this) {
                case OLLAMA -> Valve.OLLAMA_URL;
                case OPENAI -> Valve.OPENAI_URL;
                case OPENAI_LLM -> Valve.OPENAI_LLM_URL;
                case GEMINI -> Valve.GEMINI_URL;
                case FORGE -> Valve.FORGE_URL;
                case COMFYUI -> Valve.COMFYUI_URL;
            };
        }

        public Optional<Valve<String>> keyValve() {
            return switch (this) {
                case OPENAI -> Optional.of(Valve.OPENAI_AUTH);
                case OPENAI_LLM -> Optional.of(Valve.OPENAI_LLM_AUTH);
                case GEMINI -> Optional.of(Valve.GEMINI_AUTH);
                case FORGE -> Optional.of(Valve.AUTOMATIC1111_AUTH);
                case OLLAMA, COMFYUI -> Optional.empty();
            };
        }
    }

    public static Optional<Backend> find(Service service, Valves valves, Environment environment) {
        Optional<String> key = service.keyValve().flatMap(valves::find);
        Optional<String> url = valves.find(service.urlValve());
        if (url.isPresent()) {
            return Optional.of(new Backend(service, withVersion(url.get(), service), true, key));
        }
        boolean usual = !service.usualUrl.isEmpty() && valves.get(Valve.EASY_CLOUD_MODE) && !environment.offline();
        return usual ? Optional.of(new Backend(service, service.usualUrl, false, key)) : Optional.empty();
    }

    /** @throws EaselException saying which valve to set */
    public static Backend require(Service service, Valves valves, Environment environment) {
        Backend backend = find(service, valves, environment)
                .orElseThrow(() -> new EaselException(
                        EaselException.Kind.UNREACHABLE,
                        "not_configured",
                        "%s has no address. An admin sets it as `%s`."
                                .formatted(service.title, service.urlValve().variable())));
        if (!backend.configured && backend.key.isEmpty() && service.keyValve().isPresent()) {
            Valve<String> valve = service.keyValve().get();
            throw EaselException.badInput(
                    "no_key",
                    "%s needs a key. Save yours with `img:set %s=KEY`, or have an admin set `%s`."
                            .formatted(service.title, valve.name(), valve.variable()));
        }
        return backend;
    }

    /** People paste addresses with and without the version, whichever the service wants. */
    private static String withVersion(String url, Service service) {
        if (service.version.isEmpty()) {
            return url.replaceFirst("(/sdapi)?/v1$", "");
        }
        return URI.create(url).getRawPath().matches(".*/v\\d+[a-z0-9]*(/.*)?") ? url : url + service.version;
    }

    /** Some servers repeat the key in their errors. */
    public String withoutKey(String text) {
        return key.map(secret -> text.replace(secret, KeyMask.HIDDEN))
                .orElse(text)
                .replaceAll("\\b(sk-|AIza)[\\w*-]{6,}", KeyMask.HIDDEN);
    }

    @Override
    public String toString() {
        return service.title + " at " + url;
    }
}
