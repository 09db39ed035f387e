package dev.easel.app.cli;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.Mode;
import dev.easel.language.command.Recognition;
import dev.easel.language.command.Topic;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.Valve;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

/** Holds the commands, links and quoted messages of the README and docs/ to the code. Commands are parsed, never run. */
class DocsTest {
    private static final Pattern CLIENT =
            Pattern.compile("(?:\\./|/opt/easel/|compose exec easel |compose run )easel (.*?)\\)?$");
    private static final Pattern SHELL_WORD = Pattern.compile("(?:'[^']*'|\"[^\"]*\"|[^\\s'\"])+");
    private static final CommandLine PARSER = new Main().commandLine();

    /** The option that docs/contributing.md has its reader add. */
    private static final String TUTORIAL_OPTION = "eta=";

    private static List<DocsPage> pages;
    private static String sources;

    @BeforeAll
    static void read() throws IOException {
        pages = DocsPage.all();
        StringBuilder all = new StringBuilder();
        try (Stream<Path> main = Files.walk(Path.of("src/main"));
                Stream<Path> valves = Files.walk(Path.of("valves"))) {
            for (Path file : Stream.concat(Stream.of(Path.of("docker-compose.yml")), Stream.concat(main, valves))
                    .filter(path -> path.toString().matches(".*\\.(java|py|ya?ml)"))
                    .toList()) {
                all.append(Files.readString(file));
            }
        }
        sources = all.toString();
    }

    @Test
    void everyChatCommandParsesWithoutAWarning() {
        check(
                page -> Stream.concat(page.inlineCode(), page.codeLines()).filter(Recognition::isCommandInChat),
                DocsTest::parseMessage,
                150);
    }

    @Test
    void everyCommandLineParses() {
        check(page -> page.codeLines().filter(CLIENT.asPredicate()), DocsTest::parseCommandLine, 15);
    }

    @Test
    void everyCommandThatTheTextNamesExists() {
        check(
                page -> page.inlineCode().filter(CLIENT.asPredicate()),
                line -> {
                    try {
                        parseCommandLine(line);
                    } catch (CommandLine.MissingParameterException e) {
                        // A sentence may name a command without its arguments.
                        assertThat(line).doesNotContain("--");
                    }
                },
                20);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "./easel img ar=wide a fox",
                "./easel img:paint a fox",
                "./easel img colours=3 a fox",
                "./easel img:set nothing=1",
                "./easel img:set steps=many",
                "./easel img ? nothing",
                "./easel img a fox --output",
                "./easel status --loud",
                "./easel start",
                "EASEL_MAX_STEPS=many ./easel serve"
            })
    void aWrongCommandIsFound(String line) {
        assertThatThrownBy(() -> parseCommandLine(line))
                .isInstanceOfAny(AssertionError.class, EaselException.class, CommandLine.ParameterException.class);
    }

    @Test
    void everyLinkAndAnchorResolves() {
        Map<Path, List<String>> anchors = pages.stream().collect(toMap(DocsPage::path, DocsPage::anchors));
        check(
                page -> page.links()
                        .filter(link -> !link.matches("https?://.*"))
                        .map(link -> link.startsWith("#")
                                ? page.path() + link
                                : page.path().resolveSibling(link).toString()),
                link -> {
                    String[] parts = link.split("#", -1);
                    Path target = Path.of(parts[0]).normalize();
                    assertThat(target).exists();
                    if (parts.length > 1) {
                        assertThat(anchors.get(target)).containsOnlyOnce(parts[1]);
                    }
                },
                100);
    }

    @Test
    void theReadmeLinksToEveryPage() {
        assertThat(pages.get(0).links().map(Path::of))
                .containsAll(pages.stream().skip(1).map(DocsPage::path).toList());
    }

    @Test
    void everyPageThatTheCodeNamesExists() {
        assertThat(Pattern.compile("\\bdocs/[a-z-]+\\.md")
                        .matcher(sources)
                        .results()
                        .map(MatchResult::group))
                .isNotEmpty()
                .allSatisfy(page -> assertThat(Path.of(page)).exists());
    }

    @Test
    void everyVariableThatIsNamedIsInATable() {
        Stream<String> named = Stream.concat(
                        Stream.of(sources),
                        pages.stream().flatMap(page -> Stream.concat(page.inlineCode(), page.codeLines())))
                .flatMap(text -> Pattern.compile("\\bEASEL_[A-Z0-9_]*[A-Z]\\b")
                        .matcher(text)
                        .results())
                .map(MatchResult::group);

        assertThat(named)
                .isSubsetOf(Stream.concat(
                                Variable.all().stream().map(Variable::toString),
                                Valve.all().stream().map(Valve::variable))
                        .toList());
        assertThatThrownBy(() -> new Environment(Map.of("EASEL_OFFLINE", "ture")).offline())
                .hasMessage("EASEL_OFFLINE is `on` or `off`.");
    }

    /** People search that page for the words on their screen. */
    @Test
    void troubleshootingQuotesRealMessages() {
        check(
                page -> page.path().endsWith("troubleshooting.md") ? page.italics() : Stream.empty(),
                quoted -> assertThat(sources.contains(quoted))
                        .as("is in the code")
                        .isTrue(),
                20);
    }

    /** Reports all failures at once. The least count shows that the items are still being found. */
    private static void check(Function<DocsPage, Stream<String>> items, Consumer<String> test, int least) {
        List<String> failures = new ArrayList<>();
        int count = 0;
        for (DocsPage page : pages) {
            for (String item : items.apply(page).toList()) {
                count++;
                try {
                    test.accept(item);
                } catch (AssertionError | EaselException | CommandLine.ParameterException e) {
                    failures.add("%n%s: %s: %s"
                            .formatted(page.path(), item, e.getMessage().replaceAll("\\s+", " ")));
                }
            }
        }
        assertThat(failures).isEmpty();
        assertThat(count).isGreaterThanOrEqualTo(least);
    }

    private static void parseMessage(String written) {
        String message = Stream.of(Mode.values())
                .filter(mode -> mode.usage().equals(written))
                .map(Mode::typed)
                .findFirst()
                .orElse(written.replaceAll("\\bID\\b", "3fa85f64").replace("name=value", "steps=20"));
        Command command = CommandParser.parse(message).orElseThrow();
        if (command.mode() == Mode.HELP) {
            assertThat(command.subject().isEmpty()
                            || Topic.named(command.subject()).isPresent())
                    .as("names a topic")
                    .isTrue();
        } else if (command.mode() == Mode.SET || command.mode() == Mode.GROUP) {
            command.options().forEach((name, value) -> {
                Optional<Valve<?>> valve =
                        name.equals(Valve.GUARDIANS.name()) ? Optional.of(Valve.GUARDIANS) : Valve.named(name);
                assertThat(valve).as(name).isPresent();
                if (!value.isEmpty()) {
                    valve.orElseThrow().canonical(value);
                }
            });
        } else if (!command.has(Option.WORKFLOW) && !message.contains(TUTORIAL_OPTION)) {
            // Only a workflow may declare options that the parser does not know.
            assertThat(command.warnings()).isEmpty();
            assertThat(command.styles() + " " + command.subject()).doesNotContainPattern("(^|\\s)[a-z_]+=");
        }
    }

    private static void parseCommandLine(String line) {
        Valve.all()
                .forEach(valve -> Pattern.compile("\\b" + valve.variable() + "=(\\S+)")
                        .matcher(line)
                        .results()
                        .forEach(setting -> valve.canonical(setting.group(1))));
        List<String> arguments = SHELL_WORD
                .matcher(
                        CLIENT.matcher(line).results().findFirst().orElseThrow().group(1))
                .results()
                .map(MatchResult::group)
                .takeWhile(word -> !word.startsWith("#") && !word.equals("..."))
                .map(word -> word.replaceAll("'([^']*)'|\"([^\"]*)\"", "$1$2"))
                .toList();
        if (ImgCommand.isMeant(arguments)) {
            parseMessage(new ImgCommand(new CliContext(), arguments).message());
        } else {
            PARSER.parseArgs(arguments.toArray(String[]::new));
        }
    }
}
