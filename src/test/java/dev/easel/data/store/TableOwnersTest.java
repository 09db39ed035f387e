package dev.easel.data.store;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** ArchUnit sees no strings, so this reads the source. Migrations are history, and name whatever stood in their day. */
class TableOwnersTest {
    private static final Path SOURCE = Path.of("src/main/java/dev/easel");
    private static final String BEFORE_A_TABLE = "\\b(FROM|JOIN|INTO|(?<!DO |FOR )UPDATE|TABLE)";

    @Test
    void eachTableIsNamedInOnePackage(@TempDir Path home) throws IOException {
        try (Database database = Database.sqlite(home.resolve("easel.db"))) {
            List<String> tables = database.texts(
                    "SELECT name FROM pragma_table_list WHERE type IN ('table', 'virtual') AND name NOT LIKE 'sqlite%' AND name NOT LIKE 'flyway%'");
            assertThat(tables).contains("jobs", "images");
            Map<Path, String> sources = sources();
            for (String table : tables) {
                assertThat(packagesWith(
                                sources,
                                BEFORE_A_TABLE + "(\\s+| = \")" + table + "\\b|Rows\\.\\w+\\(\\w+, \"" + table + "\""))
                        .as(table)
                        .hasSize(1);
            }
        }
    }

    @Test
    void onlyTheStorePutsATablesNameIntoAStatement() throws IOException {
        assertThat(packagesWith(sources(), BEFORE_A_TABLE + " (%s|\"\\s*\\+)"))
                .containsExactly(Path.of("data", "store"));
    }

    private static Set<Path> packagesWith(Map<Path, String> sources, String regex) {
        Predicate<String> found = Pattern.compile(regex).asPredicate();
        return sources.keySet().stream()
                .filter(file -> found.test(sources.get(file)))
                .map(Path::getParent)
                .collect(toSet());
    }

    /** Those that could hold a statement. */
    private static Map<Path, String> sources() throws IOException {
        Map<Path, String> sources = new HashMap<>();
        try (Stream<Path> files = Files.walk(SOURCE)) {
            for (Path file : files.filter(each -> each.getFileName().toString().matches("(?!V\\d+__).*\\.java"))
                    .toList()) {
                String text = Files.readString(file);
                if (Stream.of("FROM", "JOIN", "INTO", "UPDATE", "TABLE", "Rows.")
                        .anyMatch(text::contains)) {
                    sources.put(SOURCE.relativize(file), text);
                }
            }
        }
        return sources;
    }
}
