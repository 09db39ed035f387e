package dev.easel.library;

import static dev.easel.support.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.home.Environment;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Progress;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import java.net.URI;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** CivitAI's catalogue and downloads. Every request goes to the admin's address, whatever a link or an answer names. */
final class Civitai {
    private static final String USUAL_URL = "https://civitai.com";

    private final String url;
    private final Site site;

    /** One safetensors file of a model's version. */
    record Offer(String name, long bytes, String sha256, URI url, List<String> triggerWords) {}

    Civitai(Valves valves, Environment environment) {
        Optional<String> chosen = valves.find(Valve.CIVITAI_URL);
        if (chosen.isEmpty() && environment.offline()) {
            throw EaselException.external(
                    "offline", "`EASEL_OFFLINE` forbids asking CivitAI, unless `civitai_url` names a mirror.");
        }
        url = chosen.orElse(USUAL_URL).replaceFirst("/api(/v1)?$", "");
        site = new Site(URI.create(url), valves.find(Valve.CIVITAI_AUTH), Civitai::refusal);
    }

    /** None for a file that CivitAI does not know. */
    List<String> triggerWords(String sha256, Cancellation cancellation) {
        try {
            return wordsOf(get("model-versions/by-hash/" + sha256, cancellation));
        } catch (EaselException e) {
            if (e.kind() == EaselException.Kind.NOT_FOUND) {
                return List.of();
            }
            throw e;
        }
    }

    String newestVersion(String model, Cancellation cancellation) {
        long id = get("models/" + model, cancellation).at("/modelVersions/0/id").asLong();
        if (id <= 0) {
            throw refusal("models/" + model, 404);
        }
        return String.valueOf(id);
    }

    Offer offer(String version, Cancellation cancellation) {
        JsonNode answer = get("model-versions/" + version, cancellation);
        JsonNode file = Json.items(answer.path("files"))
                .filter(each -> each.path("name").asText().endsWith(".safetensors"))
                .max(Comparator.comparing(each -> each.path("primary").asBoolean()))
                .orElseThrow(() -> EaselException.badInput(
                        "bad_download",
                        "Version %s on CivitAI has no .safetensors file: it is archived, or only a pickle, which can run code. Choose another version."
                                .formatted(version)));
        String hash = HubFile.hash(file.at("/hashes/SHA256"))
                .orElseThrow(() -> EaselException.external(
                        "bad_download",
                        "CivitAI gives no hash for version %s yet, so a download could not be checked. Try again later."
                                .formatted(version)));
        // The query tells a version's files apart.
        Matcher query = Pattern.compile("\\?[\\w=&%.+-]*$")
                .matcher(file.path("downloadUrl").asText());
        return new Offer(
                file.path("name").asText().replaceAll("[\\p{Cc}/\\\\:*?\"<>|]|^\\.", "_"),
                Math.round(file.path("sizeKB").asDouble() * 1024),
                hash,
                URI.create(url + "/api/download/models/" + version
                        + (query.find() ? query.group().replaceAll("%(?!\\p{XDigit}{2})", "%25") : "")),
                wordsOf(answer));
    }

    void download(Offer offer, Path target, String activity, Progress progress) {
        site.download(
                offer.name,
                () -> new Site.Located(offer.url, offer.bytes, false, offer.sha256),
                target,
                activity,
                progress);
    }

    private JsonNode get(String path, Cancellation cancellation) {
        return site.json(path, URI.create(url + "/api/v1/" + path), cancellation)
                .json();
    }

    private static List<String> wordsOf(JsonNode version) {
        return TriggerWords.tidy(Json.items(version.path("trainedWords")).map(Json::text));
    }

    private static EaselException refusal(String what, int status) {
        return status == 404
                ? EaselException.notFound(
                        "CivitAI has no %s. Check the number, or paste the address of the model's page."
                                .formatted(quote(what)))
                : EaselException.external(
                        "download_refused",
                        "CivitAI refused %s (HTTP %s). Most downloads need a key: an admin sets it as `civitai_auth`."
                                .formatted(quote(what), status));
    }
}
