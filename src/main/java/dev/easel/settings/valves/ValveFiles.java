package dev.easel.settings.valves;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Numbers;
import dev.easel.base.Resources;
import dev.easel.base.Text;
import dev.easel.base.TextFiles;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import jakarta.inject.Inject;
import jakarta.inject.Singleton;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The files that an operator edits. A file in the home folder's {@code valves/} goes before the one beside the
 * launcher, and that before the copy in the package. Files are read at each use, so an edit needs no restart.
 */
@Singleton
public final class ValveFiles {
    private static final ObjectMapper YAML = YAMLMapper.builder()
            .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
            .build();

    private final List<Path> folders;
    private final Map<String, Parsed> lastGood = new ConcurrentHashMap<>();

    private volatile @Nullable Known known;

    private record Parsed(String text, ObjectNode tree) {}

    private record Known(List<String> stamps, ModelData models) {}

    @Inject
    public ValveFiles(Environment environment) {
        this(Stream.concat(
                        environment.find(Variable.VALVES_DIR).stream(),
                        Stream.of(environment.home().valves()))
                .toList());
    }

    ValveFiles(List<Path> folders) {
        this.folders = folders;
    }

    /**
     * The top-level entries of every copy of a YAML file. A copy that has become unreadable keeps its last good
     * entries, so a slip in an edit does not lift a cap.
     */
    public ObjectNode yaml(String name, List<String> problems) {
        return yaml(name, problems, problems);
    }

    /** @param doubts gets what does not keep a file from being used: that its encoding was guessed */
    ObjectNode yaml(String name, List<String> problems, List<String> doubts) {
        ObjectNode merged = Json.object();
        merged.setAll(lastGood.computeIfAbsent(name, ValveFiles::packaged).tree);
        for (Path folder : folders) {
            Path file = folder.resolve(name);
            // A file in a locked folder, or behind a broken link, is unreadable and not absent.
            if (!Files.notExists(file, LinkOption.NOFOLLOW_LINKS)) {
                refresh(file, name, problems, doubts);
                Optional.ofNullable(lastGood.get(file.toString())).ifPresent(parsed -> merged.setAll(parsed.tree));
            }
        }
        return merged;
    }

    /** The catalogue. Its files are read again once one has changed, come or gone, and for as long as one is at fault. */
    public ModelData models() {
        List<File> files = Stream.concat(Stream.of("models.yaml", "families.yaml"), list("families").stream())
                .flatMap(name ->
                        folders.stream().map(folder -> folder.resolve(name).toFile()))
                .toList();
        // Some file systems tell the time to two seconds, within which a file may change again unseen.
        long settled = System.currentTimeMillis() - 2000;
        List<String> stamps = files.stream()
                .map(file -> file + " " + file.lastModified() + " " + file.length())
                .toList();
        Known last = known;
        if (last != null && last.stamps.equals(stamps)) {
            return last.models;
        }
        ModelData models = new ModelData(this);
        if (models.problems().isEmpty() && files.stream().allMatch(file -> file.lastModified() < settled)) {
            known = new Known(stamps, models);
        }
        return models;
    }

    /** The YAML files in a subfolder of any valves folder, by name, as {@link #yaml} takes them. */
    public List<String> list(String subfolder) {
        return folders.stream()
                .flatMap(folder -> Stream.ofNullable(
                                folder.resolve(subfolder).toFile().list())
                        .flatMap(Stream::of))
                .filter(name -> name.matches("(?i)[^.].*\\.ya?ml"))
                .distinct()
                .sorted()
                .map(name -> subfolder + "/" + name)
                .toList();
    }

    /** A text resource of the package, unless a valves folder has a file of that name. */
    public String text(String name) {
        for (int i = folders.size() - 1; i >= 0; i--) {
            Path file = folders.get(i).resolve(name);
            if (Files.exists(file)) {
                try {
                    return TextFiles.read(file);
                } catch (IOException e) {
                    throw EaselException.badInput(
                            "bad_valves",
                            "`valves/%s` cannot be read (%s). An admin must fix or delete it."
                                    .formatted(name, Text.reason(e)));
                }
            }
        }
        return Resources.text(name);
    }

    private void refresh(Path file, String name, List<String> problems, List<String> doubts) {
        try {
            TextFiles.Decoded decoded = TextFiles.examine(Files.readAllBytes(file));
            decoded.doubt().ifPresent(doubt -> doubts.add("`valves/%s` %s".formatted(name, doubt)));
            String text = decoded.text();
            Parsed last = lastGood.get(file.toString());
            if (last == null || !last.text.equals(text)) {
                lastGood.put(file.toString(), parse(text));
            }
        } catch (IOException e) {
            // The parser's own message quotes the line, which may hold a key.
            String where = e instanceof JsonProcessingException broken && broken.getLocation() != null
                    ? " near line " + broken.getLocation().getLineNr()
                    : "";
            problems.add(
                    "`valves/%s` cannot be read%s. It must be YAML of `name: value` lines, each name once, with no stray space or tab in front."
                            .formatted(name, where));
        }
    }

    private static Parsed packaged(String name) {
        try {
            // The packaged settings files are examples: a line taken out of the real file must not live on in them.
            boolean example = Set.of("admin.yaml", "user.yaml").contains(name);
            return parse(
                    example || ValveFiles.class.getResource("/valves/" + name) == null
                            ? ""
                            : Resources.text("valves/" + name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Parsed parse(String text) throws IOException {
        // Lines pasted from a web page bring no-break spaces, which YAML does not count as spaces.
        JsonNode tree = treeOf(Normalizer.normalize(text, Normalizer.Form.NFC).replace('\u00a0', ' '));
        if (tree instanceof ObjectNode object) {
            return new Parsed(text, object);
        }
        if (Json.text(tree).isEmpty() && !tree.isArray()) {
            return new Parsed(text, Json.object());
        }
        throw new IOException("not a mapping");
    }

    /** Reads to the end, where Jackson would stop at a line that is indented less than the first. */
    private static JsonNode treeOf(String text) throws IOException {
        try (JsonParser parser = YAML.createParser(text);
                TokenBuffer tokens = new TokenBuffer(parser)) {
            boolean ended = false;
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (ended && !(token.isScalarValue() && parser.getText().isEmpty())) {
                    throw new JsonParseException(parser, "a second document");
                }
                if (token.isNumeric() && isMisread(parser.getText())) {
                    tokens.writeString(parser.getText());
                } else {
                    tokens.copyCurrentEvent(parser);
                }
                ended = parser.getParsingContext().inRoot();
            }
            JsonNode tree = YAML.readTree(tokens.asParser());
            return tree == null ? Json.object() : tree;
        }
    }

    /** YAML takes 030 for 24 and 5.000 for 5. As text, they are read like any typed number. */
    private static boolean isMisread(String number) {
        return number.matches("[-+]?0[\\d_]+") || Numbers.isAmbiguous(number);
    }
}
