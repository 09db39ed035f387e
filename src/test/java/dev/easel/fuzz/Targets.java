package dev.easel.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.TextFiles;
import dev.easel.base.picture.PngText;
import dev.easel.inference.weights.Gguf;
import dev.easel.inference.weights.SafeTensors;
import dev.easel.inference.weights.Weight;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Escapes;
import dev.easel.language.metadata.OtherToolsTest;
import dev.easel.language.template.Expander;
import dev.easel.language.template.Wildcards;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What Jazzer calls. A parser may refuse its input in words; anything else that it throws is a finding. */
public final class Targets {
    private static final byte[] PNG = TestPictures.png(2, 2);
    private static final Path WEIGHTS = Path.of("weights");

    private Targets() {}

    public static void commands(byte[] input) {
        String text = new String(input, UTF_8);
        mayRefuse(() -> CommandParser.parse("img " + text)
                .ifPresent(command -> assertThat(CommandWriter.write(command)).startsWith("img")));
        mayRefuse(() -> CommandParser.parse("img:set " + text));
        String prose = Text.oneLine("a fox " + text.replaceAll("[\\p{Z}\\p{Cc}\\uFEFF\\u200B]", " "));
        assertThat(CommandParser.parse("img " + Escapes.add(prose))
                        .orElseThrow()
                        .options())
                .isEmpty();
        assertThat(Escapes.remove(Escapes.add(prose))).isEqualTo(prose);
    }

    public static void templates(byte[] input) {
        Expander expander = new Expander(Wildcards.starterSetOnly().open(List.of()), () -> List.of("ink"), 1);
        mayRefuse(() -> expander.nextPicture().expand(TextFiles.decode(input), "subject", 1));
    }

    public static void metadata(byte[] input) {
        OtherToolsTest.checkParsesBack(input);
        OtherToolsTest.checkParsesBack(PngText.add(PNG, "parameters", new String(input, UTF_8)));
    }

    public static void safetensors(byte[] input) throws IOException {
        Path file = rewritten(input);
        mayRefuse(() -> SafeTensors.open(file).weights().tensors().values().forEach(Weight::read));
    }

    public static void gguf(byte[] input) throws IOException {
        Path file = rewritten(input);
        mayRefuse(() -> {
            Gguf gguf = Gguf.open(file);
            gguf.array("words");
            gguf.weights().tensors().values().forEach(Weight::read);
        });
    }

    /** A new file each time, since the last one may still be mapped. */
    private static Path rewritten(byte[] input) throws IOException {
        Files.deleteIfExists(WEIGHTS);
        return Files.write(WEIGHTS, input);
    }

    private static void mayRefuse(Runnable parsing) {
        try {
            parsing.run();
        } catch (EaselException e) {
            assertThat(e.kind()).isNotEqualTo(EaselException.Kind.INTERNAL);
        }
    }
}
