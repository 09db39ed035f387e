package dev.easel.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.TextFiles;
import dev.easel.base.picture.EmbeddedTexts;
import dev.easel.testing.Child;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs Jazzer on each of the {@link Targets}, under {@code -Pfuzz}. The input of a finding is left beside its log. */
class ParserFuzzing {
    static Stream<String> targets() {
        return Stream.of(System.getProperty("fuzz.targets", "commands,templates,metadata,safetensors,gguf")
                .split(","));
    }

    @ParameterizedTest
    @MethodSource("targets")
    void nothingIsFound(String target) throws Exception {
        Path folder = Child.scratch("fuzz-" + target);
        Path corpus = Files.createDirectory(folder.resolve("corpus"));
        List<byte[]> seeds = seeds(target);
        for (int index = 0; index < seeds.size(); index++) {
            Files.write(corpus.resolve("seed" + index), seeds.get(index));
        }
        String classPath = Stream.of((System.getProperty("java.class.path")
                                + File.pathSeparator
                                + System.getProperty("fuzz.classpath", ""))
                        .split(File.pathSeparator))
                .map(entry -> Path.of(entry).toAbsolutePath().toString())
                .collect(joining(File.pathSeparator));
        List<String> command = List.of(
                Child.JAVA,
                "-Xmx1g",
                "-cp",
                classPath,
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + Targets.class.getName(),
                "--target_method=" + target,
                "--instrumentation_includes=dev.easel.**",
                "--custom_hook_includes=dev.easel.**",
                "-max_total_time=" + Integer.getInteger("fuzz.seconds", 60),
                "-max_len=4096",
                "-timeout=60",
                corpus.toString());
        Path log = folder.resolve("log");

        int status = Child.isolated(command, Map.of())
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start()
                .waitFor();

        assertThat(status).as("See %s", log).isZero();
        TextFiles.read(log)
                .lines()
                .filter(line -> line.startsWith("Done "))
                .forEach(line -> System.out.println(target + ": " + line));
    }

    private static List<byte[]> seeds(String target) throws IOException {
        return switch (target) {
            case "commands" ->
                texts(
                        "ink -- a fox，ar = 16:9. smp=DPM++ 2M Karras sz=8 x 9 width=9 --no 狗 --v 7 --sref 1 +h auth=k",
                        "fox <lora:a:1>\nNegative prompt: b\nSteps: 2, Size: 9x9, Hires upscale: 2, Civitai resources: [{\"type\":\"lora\",\"modelName\":\"c\"}]");
            case "templates" ->
                texts(
                        "{2-3$$ and $$a|2::b|__color__} {!x|y} {@p|q} ${v=!{1|2}} ${v:z} %{a ... b$$c} 2#__animal(a=1)__",
                        "$f($a, $b=x) = { $a }\n$f(1) <[a][b|c]> <lora:$LORA:ink$:1> {csv:t:c} $color:!red+1$");
            case "metadata" -> pictures();
            case "safetensors" -> {
                byte[] header =
                        "{\"__metadata__\":{\"a\":\"b\"},\"w\":{\"dtype\":\"F16\",\"shape\":[2,2],\"data_offsets\":[0,8]}}"
                                .getBytes(UTF_8);
                yield List.of(ByteBuffer.allocate(header.length + 16)
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .putLong(header.length)
                        .put(header)
                        .array());
            }
            default -> List.of(gguf());
        };
    }

    private static List<byte[]> pictures() throws IOException {
        List<byte[]> seeds = new ArrayList<>();
        try (Stream<Path> files = Files.list(Path.of("src/test/resources/settings"))) {
            for (Path file : files.toList()) {
                seeds.add(Files.readAllBytes(file));
                EmbeddedTexts.of(Files.readAllBytes(file))
                        .forEach(field -> seeds.add(field.text().getBytes(UTF_8)));
            }
        }
        return seeds;
    }

    /** Version 3, with a list of one word and a tensor of 32 values in Q8_0. */
    private static byte[] gguf() {
        byte[] bytes = new byte[256];
        ByteBuffer file = ByteBuffer.wrap(bytes)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put("GGUF".getBytes(UTF_8))
                .putInt(3)
                .putLong(1)
                .putLong(1);
        file.putLong(5)
                .put("words".getBytes(UTF_8))
                .putInt(9)
                .putInt(8)
                .putLong(1)
                .putLong(1)
                .put((byte) 'a');
        file.putLong(1)
                .put((byte) 'w')
                .putInt(2)
                .putLong(32)
                .putLong(1)
                .putInt(8)
                .putLong(0);
        return bytes;
    }

    private static List<byte[]> texts(String... texts) {
        return Stream.of(texts).map(text -> text.getBytes(UTF_8)).toList();
    }
}
