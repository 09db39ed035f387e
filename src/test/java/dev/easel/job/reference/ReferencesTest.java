package dev.easel.job.reference;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.backend.llm.Reply;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReferencesTest {
    private static final List<Category> CATEGORIES = List.of(
            new Category("Food", "dishes on a table", List.of()),
            new Category("portraits", "people, with soft light", List.of()));

    @TempDir
    Path root;

    private final List<String> warnings = new ArrayList<>();

    private Category folder(String name, String... pictures) throws IOException {
        Path folder = Files.createDirectories(root.resolve(name));
        for (String picture : pictures) {
            Files.write(folder.resolve(picture), TestPictures.png(8, 8));
        }
        return Category.in(List.of(root), warnings::add).stream()
                .filter(each -> each.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    private List<String> picked(Category category, int tone, int angle, long seed, int room) {
        return References.pick(category, tone, angle, seed, room, warnings::add).used().stream()
                .map(used -> used.role() + " " + used.file().getFileName())
                .toList();
    }

    @Test
    void readsFoldersAsPeopleKeepThem() throws IOException {
        Files.createDirectories(root.resolve("empty"));
        Files.writeString(root.resolve("README.txt"), "ours");
        folder("café", "b.JPG", "a.webp", "._a.webp", "Thumbs.db");
        Files.writeString(
                root.resolve("café/description.txt"), "# for the menu\r\nCups and cakes,\r\nfrom above\r\n", UTF_16);

        List<Category> found = Category.in(List.of(root, root.resolve("gone")), warnings::add);

        assertThat(found).singleElement().satisfies(category -> {
            assertThat(category.description()).isEqualTo("Cups and cakes, from above");
            assertThat(category.pictures()).map(Category::nameOf).containsExactly("a.webp", "b.JPG");
        });
        assertThat(warnings).containsExactly("The folder `gone` of references is missing, or Easel may not read it.");
    }

    @Test
    void theSeedPicksTwoDifferentPicturesWhateverTheStrengths() throws IOException {
        Category category = folder("food", "a.png", "b.png", "c.png");

        assertThat(LongStream.range(0, 40)
                        .mapToObj(seed -> picked(category, 50, 50, seed, 2))
                        .distinct())
                .hasSize(6)
                .allMatch(pair -> !pair.get(1).endsWith(pair.get(0).substring(4)));
        for (long seed = 0; seed < 5; seed++) {
            List<String> both = picked(category, 50, 50, seed, 2);
            assertThat(picked(category, 100, 0, seed, 2)).containsExactly(both.get(0));
            assertThat(picked(category, 0, 25, seed, 2)).containsExactly(both.get(1));
        }
        assertThat(picked(category, 0, 0, 1, 2)).isEmpty();
        assertThat(warnings).isEmpty();
    }

    @Test
    void whatCannotBeUsedIsAnnounced() throws IOException {
        Category two = folder("two", "a.png", "b.png");
        assertThat(picked(two, 25, 75, 1, 1)).singleElement().asString().startsWith("ANGLE");

        Files.writeString(root.resolve("two/a.png"), "<html>");
        assertThat(picked(two, 50, 50, 1, 2)).containsExactly("TONE b.png");
        assertThat(warnings)
                .containsExactly(
                        "This model takes no more pictures, so the reference for the tone is left out.",
                        "The reference `two/a.png` is not a readable picture, so it is skipped. An admin should replace it.",
                        "The category `two` has no picture left for the camera angle. It needs two.");
    }

    @Test
    void theModelAndTheReplyAreToldEachRoleAndStrength() throws IOException {
        Category one = folder("one", "a.png");
        Files.writeString(root.resolve("one/a.txt"), "low sun");

        References references = References.pick(one, 0, 75, 1, 2, warnings::add);

        assertThat(references.instruct("in winter", 1))
                .isEqualTo(
                        "in winter\n\nImage 2 is a reference for the camera angle alone, at a strength of 75%. Closely follow its "
                                + "viewpoint, distance and framing. Take no subject, object or text from that reference.");
        assertThat(references.summary()).contains("References: camera angle 75% from `one/a.png` (`low sun`)");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"category": "Food", "tone": 75, "angle": 25}                 | 75  | 25
            Sure! {"category": " food", "tone": "50%", "angle": 0.4} Done | 50  | 40
            {"category": "Food", "tone": 150, "angle": 0}                 | 100 | 25
            {"category": "Cars", "tone": 50, "angle": 50}                 |     |
            {"category": "Food", "tone": "high", "angle": 50}             |     |
            """)
    void readsTheLlmsChoiceWithinItsRange(String reply, Integer tone, Integer angle) {
        assertThat(Choice.read(Reply.of(reply, false), CATEGORIES))
                .isEqualTo(Optional.ofNullable(tone).map(any -> new Choice("Food", tone, angle)));
    }

    @Test
    void withoutAnLlmSharedWordsDecide() {
        assertThat(Choice.byWords("a portrait of a judge", CATEGORIES)).isEqualTo(new Choice("portraits", 50, 50));
        assertThat(Choice.byWords("a fox with a hat", CATEGORIES)).isEqualTo(Choice.NONE);
    }
}
