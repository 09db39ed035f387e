package dev.easel.app.manual;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.partitioningBy;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Json;
import dev.easel.base.Markdown;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.identity.People;
import dev.easel.data.store.Database;
import dev.easel.language.command.Topic;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.ValueType;
import dev.easel.settings.option.ValueTypes;
import dev.easel.settings.valves.GroupValves;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.ValveStore;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestHomes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the files that repeat the tables of options and valves to them. {@code -Drewrite} writes the reference anew, and adds new valves to the others. */
class ReferenceTest {
    private static final Map<ValueType.Shape, List<String>> PYTHON_AND_FORM_TYPES = Map.of(
            ValueType.Shape.SWITCH,
            List.of("bool", "boolean"),
            ValueType.Shape.INTEGER,
            List.of("int", "integer"),
            ValueType.Shape.NUMBER,
            List.of("float", "number"));

    @BeforeAll
    static void addNewValves() throws IOException {
        if (System.getProperty("rewrite") == null) {
            return;
        }
        Path function = Path.of("valves/easel_filter.py");
        for (Valve<?> valve :
                Valve.all().stream().filter(valve -> !valve.type().isSecret()).toList()) {
            Path list = Path.of("valves", valve.adminOnly() ? "admin.yaml" : "user.yaml");
            if (!(read("admin.yaml") + read("user.yaml")).contains("# " + valve.name() + ": ")) {
                Files.writeString(
                        list,
                        "# %s: %s%n".formatted(valve.name(), valve.defaultText().orElse("EXAMPLE")),
                        StandardOpenOption.APPEND);
            }
            if (!valve.adminOnly()
                    && !Files.readString(function).matches("(?s).* " + valve.name() + ": [^\\n]* = valve\\(.*")) {
                List<String> types =
                        PYTHON_AND_FORM_TYPES.getOrDefault(valve.type().shape(), List.of("str", "string"));
                String field = "        %s: %s | Blank = valve(\"%s\", %s)\n"
                        .formatted(valve.name(), types.get(0), types.get(1), Json.write(valve.summary()));
                Files.writeString(
                        function,
                        Files.readString(function).replace("\n    def __init__", field + "\n    def __init__"));
            }
        }
    }

    private static String read(String name) throws IOException {
        return Files.readString(Path.of("valves", name));
    }

    @Test
    void theReferenceInTheDocsIsTheManual() throws IOException {
        Manual manual = new Manual(TestHomes.catalogue(Path.of("target/nowhere")));
        String expected =
                "# Reference\n\nMade from Easel's tables by `mvn test -Dtest=ReferenceTest -Drewrite`. In a chat, `img ?` shows them too.\n\n"
                        + Stream.of(Topic.MODES, Topic.OPTIONS, Topic.FLAGS, Topic.SIZES, Topic.ENGINES, Topic.MODELS)
                                .map(manual::topic)
                                .collect(joining("\n"))
                                .replace("### ", "## ")
                        + "\n## Samplers and schedulers\n\n`smp=` takes %s.\n\n`sch=` takes %s.\n"
                                .formatted(shortcuts(ValueTypes.SAMPLERS), shortcuts(ValueTypes.SCHEDULERS))
                        + userValves()
                        + "\n## Admin valves\n\n"
                        + valves(Valve.all().stream().filter(Valve::adminOnly).toList())
                        + "\n## Variables\n\nThey are read at the start. Each valve has one too, as in `EASEL_FORGE_URL`.\n\n| variable | meaning | default |\n|---|---|---|\n"
                        + Variable.all().stream().map(Variable::row).collect(joining());
        Path page = Path.of("docs/reference.md");
        if (System.getProperty("rewrite") != null) {
            Files.writeString(page, expected);
        }
        assertThat(page).content(UTF_8).isEqualTo(expected);
    }

    private static String shortcuts(Map<String, String> names) {
        return names.entrySet().stream()
                .map(name -> "%s (`%s`)".formatted(name.getValue(), name.getKey()))
                .collect(joining(", "));
    }

    private static String withDefault(Valve<?> valve) {
        return "`" + valve.name() + "`"
                + valve.defaultText().map(" (%s)"::formatted).orElse("");
    }

    private static String valves(List<Valve<?>> valves) {
        return Markdown.table(
                List.of("valve", "meaning"),
                valves.stream()
                        .map(valve -> List.of(withDefault(valve), valve.summary()))
                        .toList());
    }

    /** One that is an option too has its meaning there. */
    private static String userValves() {
        Map<Boolean, List<Valve<?>>> isOption = Valve.forUsers().stream()
                .collect(partitioningBy(valve -> Option.all().stream()
                        .anyMatch(option ->
                                !option.isFlag() && option.assignableNames().contains(valve.name()))));
        return "\n## Valves\n\nSave your own with `img:set name=value`. Defaults are in brackets. These options are valves: %s. So are:\n\n%s"
                .formatted(
                        isOption.get(true).stream()
                                .map(ReferenceTest::withDefault)
                                .collect(joining(", ")),
                        valves(isOption.get(false)));
    }

    @Test
    void theFunctionOffersEveryUserValveButTheKeys() throws IOException {
        assertThat(Pattern.compile("(\\w+): .* = valve\\(")
                        .matcher(read("easel_filter.py"))
                        .results()
                        .map(field -> field.group(1)))
                .containsExactlyInAnyOrderElementsOf(Valve.forUsers().stream()
                        .filter(valve -> !valve.type().isSecret())
                        .map(Valve::name)
                        .toList());
    }

    @Test
    void theCommentedFilesListEveryValveButTheKeysWithValuesThatWork(@TempDir Path home) throws IOException {
        for (String name : List.of("admin.yaml", "user.yaml")) {
            TestFiles.write(home.resolve("valves").resolve(name), read(name).replaceAll("(?m)^# (?=[a-z_]+: )", ""));
        }
        Environment environment = TestHomes.at(home);
        try (Database database = Database.sqlite(home.resolve("test.db"))) {
            ValveFiles files = new ValveFiles(environment);
            ValveStore store = new ValveStore(database, new Secrets("key"));
            Valves valves = new ValveService(
                            environment, files, store, new GroupValves(store, files, new People(database)))
                    .forServer();
            assertThat(valves.problems()).isEmpty();
            for (Valve<?> valve : Valve.all()) {
                assertThat(valves.layerOf(valve))
                        .as(valve.name())
                        .isEqualTo(valve.type().isSecret() ? Layer.DEFAULT : Layer.FILE);
                valve.defaultText()
                        .ifPresent(usual -> assertThat(valves.shown(valve)).contains(usual));
            }
        }
    }
}
