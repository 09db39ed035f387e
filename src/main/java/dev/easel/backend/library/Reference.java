package dev.easel.backend.library;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.valves.ModelData;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What someone asks to have pulled. A link is only read: the request goes to the hub or mirror that the admin set. */
sealed interface Reference {
    Pattern CIVITAI_VERSION = Pattern.compile(
            "(?i)(?:civitai:(?:\\d{1,12}@)?|urn:air:[\\w:]*civitai:\\d{1,12}@|(?:https?://)?(?:www\\.)?civitai\\.\\w+/(?:api/download/models/|.*[?&]modelVersionId=))(\\d{1,12})(?:[?&#.+].*)?");
    Pattern CIVITAI_FILE = Pattern.compile("[?&](fileId|type|format|size|fp|quantType)=([^&#]+)");
    Pattern AIR_FILE = Pattern.compile("(?i)(?:civitai:|urn:air:)[^+]*\\+(\\d{1,12}).*");
    Pattern CIVITAI_MODEL =
            Pattern.compile("(?i)(?:https?://)?(?:www\\.)?civitai\\.\\w+/models/(\\d{1,12})(?:[/?#].*)?");
    Pattern HUB_LINK = Pattern.compile(
            "(?i)(?:https?://)?(?:huggingface\\.co|hf\\.co)/([\\w.-]+/[\\w.-]+)(?:/(?:blob|resolve|tree)/([\\w.-]+)(?:/([^?#]*))?)?/?(?:[?#].*)?");
    Pattern HUB_NAME = Pattern.compile("(?i)(?:hf:)?(\\w[\\w.-]*/\\w[\\w.-]*)(?:@(\\w[\\w.-]*))?(?:[/:](.+))?");

    /**
     * @param path a file or a folder in the repository, or empty for all of it
     * @param entry the catalogue's, which names the model and may pin its hash
     */
    record OnHub(String repository, String revision, String path, Optional<ModelData.Entry> entry)
            implements Reference {}

    /**
     * @param version false when the number is a model's, of which the newest version is meant
     * @param file what tells one of the version's files, under the names of a download link's query
     */
    record OnCivitai(String id, boolean version, Map<String, String> file) implements Reference {}

    private static Map<String, String> civitaiFile(String text) {
        Matcher air = AIR_FILE.matcher(text);
        return air.matches()
                ? Map.of("fileId", air.group(1))
                : CIVITAI_FILE
                        .matcher(text)
                        .results()
                        .collect(toMap(
                                pair -> pair.group(1),
                                pair -> pair.group(2).replaceAll("%20|\\+", " "),
                                (first, second) -> second));
    }

    private static boolean isPullable(ModelData.Entry entry) {
        return entry.download().isObject() && SmallModels.isShelved(entry.download());
    }

    static Reference parse(String typed, ModelData models) {
        String text = typed.strip().replaceAll("^[<\"“]|[>\"”]$", "");
        Optional<ModelData.Entry> entry = models.find(text).filter(Reference::isPullable);
        if (entry.isPresent()) {
            JsonNode download = entry.get().download();
            return new OnHub(
                    download.path("repository").asText(),
                    download.path("commit").asText("main"),
                    download.path("file").asText(),
                    entry);
        }
        for (Pattern form : List.of(CIVITAI_VERSION, CIVITAI_MODEL)) {
            Matcher civitai = form.matcher(text);
            if (civitai.matches()) {
                return new OnCivitai(civitai.group(1), form.equals(CIVITAI_VERSION), civitaiFile(text));
            }
        }
        for (Pattern form : List.of(HUB_LINK, HUB_NAME)) {
            Matcher hub = form.matcher(text);
            if (hub.matches()) {
                String path =
                        requireNonNullElse(hub.group(3), "").replace("%20", " ").replaceFirst("/$", "");
                return new OnHub(hub.group(1), requireNonNullElse(hub.group(2), "main"), path, Optional.empty());
            }
        }
        throw EaselException.badInput(
                "bad_download",
                "%sName a model of the catalogue (%s), one on Hugging Face as `owner/repository` or `owner/repository/file.safetensors`, one on CivitAI as `civitai:VERSION`, or paste its page's address."
                        .formatted(
                                text.isEmpty() ? "" : quote(KeyMask.mask(text)) + " cannot be pulled. ",
                                models.entries().stream()
                                        .filter(Reference::isPullable)
                                        .map(known -> quote(known.name()))
                                        .collect(joining(", "))));
    }
}
