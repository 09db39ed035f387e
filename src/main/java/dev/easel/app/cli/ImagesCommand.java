package dev.easel.app.cli;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.api.json.ImageJson;
import dev.easel.base.Json;
import dev.easel.base.Text;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "images", description = "Lists, searches, saves, tags and deletes your pictures.")
final class ImagesCommand implements Runnable {
    private final CliContext session;

    static final class Narrowing {
        @CommandLine.Option(names = "--sort", paramLabel = "ORDER", description = "newest, best or worst.")
        String sort = "";

        @CommandLine.Option(
                names = "--min-score",
                paramLabel = "N",
                description = "Only those that scored at least this.")
        String lowest = "";

        @CommandLine.Option(
                names = "--max-score",
                paramLabel = "N",
                description = "Only those that scored at most this.")
        String highest = "";

        @CommandLine.Option(names = "--like", paramLabel = "ID", description = "Those that look like this picture.")
        String like = "";

        @CommandLine.Option(names = "--child", paramLabel = "NAME", description = "For a guardian: that child's.")
        String child = "";

        String query() {
            return "&sort=%s&min_score=%s&max_score=%s&like=%s&child=%s"
                    .formatted(Stream.of(sort, lowest, highest, like, child)
                            .map(ServiceClient::encoded)
                            .toArray());
        }
    }

    ImagesCommand(CliContext session) {
        this.session = session;
    }

    @Override
    public void run() {
        list(new String[0], "", new Narrowing(), new Paging());
    }

    @CommandLine.Command(aliases = "search", description = "Lists them, newest first.")
    void list(
            @Parameters(
                            paramLabel = "WORD",
                            description = "From the prompt, tags or notes, or for what the picture shows.")
                    String @Nullable [] words,
            @CommandLine.Option(
                            names = "--tag",
                            paramLabel = "TAG",
                            defaultValue = "",
                            description = "Only those with this tag.")
                    String tag,
            @CommandLine.Mixin Narrowing narrowing,
            @CommandLine.Mixin Paging paging) {
        String query = "%s&q=%s&tag=%s"
                .formatted(
                        paging.query() + narrowing.query(),
                        ServiceClient.encoded(words == null ? "" : String.join(" ", words)),
                        ServiceClient.encoded(tag));
        session.printList("/api/images" + query, ImageJson.class, "No picture was found.", ImagesCommand::columns);
    }

    @CommandLine.Command(description = "Saves pictures, and prints their paths.")
    void get(
            @Parameters(paramLabel = "ID", arity = "1..*") List<String> ids,
            @CommandLine.Option(
                            names = {"-o", "--output"},
                            paramLabel = "PATH",
                            defaultValue = "",
                            description = "A PNG file or a folder.")
                    Path output) {
        ServiceClient client = session.connect();
        List<String> paths = IntStream.range(0, ids.size())
                .mapToObj(index ->
                        JobWatcher.save(client, ids.get(index), output, index).toString())
                .toList();
        session.print(paths, () -> String.join("\n", paths));
    }

    @CommandLine.Command(description = "Sets a picture's tags; with none, clears them.")
    void tag(
            @Parameters(paramLabel = "ID", index = "0") String id,
            @Parameters(paramLabel = "TAG", index = "1..*") String @Nullable [] tags) {
        change(id, Json.object().set("tags", Json.tree(tags == null ? List.of() : List.of(tags))));
    }

    @CommandLine.Command(description = "Sets a picture's notes.")
    void note(@Parameters(paramLabel = "ID") String id, @Parameters(paramLabel = "TEXT") String text) {
        change(id, Json.object().put("notes", text));
    }

    @CommandLine.Command(description = "Deletes pictures for good.")
    void delete(@Parameters(paramLabel = "ID", arity = "1..*") List<String> ids) {
        ServiceClient client = session.connect();
        ids.forEach(id -> client.call("DELETE", pathOf(id), null));
        session.print(Map.of("deleted", ids), () -> "Deleted.");
    }

    private void change(String id, JsonNode fields) {
        JsonNode image = session.connect().call("PATCH", pathOf(id), fields);
        session.print(image, () -> Terminal.table(List.of(columns(Json.MAPPER.convertValue(image, ImageJson.class)))));
    }

    private static String pathOf(String id) {
        return "/api/images/" + ServiceClient.encoded(id);
    }

    private static List<String> columns(ImageJson image) {
        return List.of(
                image.id(),
                Paging.timeOf(image.created()),
                image.detail("width") + "x" + image.detail("height"),
                image.detail("audit").path("score").asText("-"),
                Text.shorten(image.detail("words").asText(), 50),
                image.tags().stream().map(tag -> "#" + tag).collect(joining(" ")));
    }
}
