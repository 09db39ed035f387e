package dev.easel.backend.library;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Proxies;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.net.URI;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** CivitAI's catalogue and downloads. Every request goes to the admin's address, whatever a link or an answer names. */
final class Civitai {
    private static final String USUAL_URL = "https://civitai.com";

    private final String url;
    private final boolean hasKey;
    private final Site site;

    /** One file of a model's version. */
    record Offer(String name, long bytes, String sha256, URI url, List<String> triggerWords) {}

    Civitai(Valves valves, Environment environment) {
        Optional<String> chosen = valves.find(Valve.CIVITAI_URL);
        if (chosen.isEmpty() && environment.offline()) {
            throw EaselException.external(
                    "offline", "`EASEL_OFFLINE` forbids asking CivitAI, unless `civitai_url` names a mirror.");
        }
        url = chosen.orElse(USUAL_URL).replaceFirst("/api(/v1)?$", "");
        hasKey = valves.find(Valve.CIVITAI_AUTH).isPresent();
        site = new Site(URI.create(url), valves.find(Valve.CIVITAI_AUTH), new Proxies(environment), this::refusal);
    }

    /** None for a file that CivitAI does not know. */
    List<String> triggerWords(String sha256, Cancellation cancellation) {
        try {
            return wordsOf(get("model-versions/by-hash/" + sha256, Progress.silent(cancellation)));
        } catch (EaselException e) {
            if (e.kind() == EaselException.Kind.NOT_FOUND) {
                return List.of();
            }
            throw e;
        }
    }

    String newestVersion(String model, Progress progress) {
        long id = get("models/" + model, progress).at("/modelVersions/0/id").asLong();
        if (id <= 0) {
            throw refusal("models/" + model, 404, "");
        }
        return String.valueOf(id);
    }

    /** @param wanted as {@link Reference.OnCivitai#file}; of the files that fit, the primary one is taken */
    Offer offer(String version, Map<String, String> wanted, Progress progress) {
        JsonNode answer = get("model-versions/" + version, progress);
        List<JsonNode> usable = Json.items(answer.path("files"))
                .filter(each -> each.path("name").asText().matches(HubChoice.SAFE_FILE))
                .toList();
        JsonNode file = usable.stream()
                .filter(each -> fits(each, wanted))
                .max(Comparator.comparing(
                                (JsonNode each) -> each.path("primary").asBoolean())
                        .thenComparing(each -> each.path("name").asText().endsWith(".safetensors")))
                .orElseThrow(() -> noSuchFile(version, usable));
        String hash = HubFile.hash(file.at("/hashes/SHA256"))
                .orElseThrow(() -> EaselException.external(
                        "bad_download",
                        "CivitAI gives no hash for version %s yet, so a download could not be checked. Try again later."
                                .formatted(version)));
        // Without the file's id, CivitAI chooses by the preferences of the key's owner.
        URI download = URI.create("%s/api/download/models/%s?fileId=%s"
                .formatted(url, version, file.path("id").asLong()));
        return new Offer(
                file.path("name").asText().replaceAll("[\\p{Cc}/\\\\:*?\"<>|]|^\\.", "_"),
                Math.round(file.path("sizeKB").asDouble() * 1024),
                hash,
                download,
                wordsOf(answer));
    }

    private static boolean fits(JsonNode file, Map<String, String> wanted) {
        return wanted.entrySet().stream().allMatch(pair -> {
            JsonNode value = switch (pair.getKey()) {
                case "fileId" -> file.path("id");
                case "type" -> file.path("type");
                default -> file.path("metadata").path(pair.getKey());
            };
            return Json.text(value).isEmpty() || value.asText().equalsIgnoreCase(pair.getValue());
        });
    }

    private static EaselException noSuchFile(String version, List<JsonNode> usable) {
        String choices = usable.stream()
                .limit(6)
                .map(file -> "`civitai:%s+%s` for %s"
                        .formatted(
                                version,
                                file.path("id").asLong(),
                                quote(file.path("name").asText())))
                .collect(joining(" or "));
        return EaselException.badInput(
                "bad_download",
                usable.isEmpty()
                        ? "Version %s on CivitAI has no .safetensors or .gguf file: it is archived, or only a pickle, which can run code. Choose another version."
                                .formatted(version)
                        : "Version %s on CivitAI has no such .safetensors or .gguf file. Pull %s."
                                .formatted(version, choices));
    }

    void download(Offer offer, Path target, String activity, Progress progress) {
        site.download(
                offer.name,
                () -> new Site.Located(offer.url, offer.bytes, false, offer.sha256),
                target,
                activity,
                progress);
    }

    private JsonNode get(String path, Progress progress) {
        return site.json(path, URI.create(url + "/api/v1/" + path), progress).json();
    }

    private static List<String> wordsOf(JsonNode version) {
        return TriggerWords.tidy(Json.items(version.path("trainedWords")).map(Json::text));
    }

    private EaselException refusal(String what, int status, String said) {
        if (status == 404) {
            return EaselException.notFound(
                    "CivitAI has no %s. Check the number, or paste the address of the model's page."
                            .formatted(quote(what)));
        }
        return EaselException.external(
                "download_refused",
                "CivitAI refused %s (%s). %s"
                        .formatted(quote(what), Site.describe(status, said), advice(status, said)));
    }

    private String advice(int status, String said) {
        if (status == 410 || said.contains("disabled downloads")) {
            return "Nobody can download it now. Choose another version.";
        }
        if (said.contains("Early Access")) {
            return "Buy access on CivitAI with the account of `civitai_auth`, or wait until it is free.";
        }
        if (status == 401) {
            return hasKey
                    ? "The key in `civitai_auth` is wrong, or its account may not have this model."
                    : "It needs a key: an admin sets it as `civitai_auth`.";
        }
        return "Open the model's page from the same network to see why.";
    }
}
