package dev.easel.app.cli;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.app.api.json.JobJson;
import dev.easel.app.api.json.JobOrder;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.language.command.Recognition;
import dev.easel.settings.option.Option;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** {@code easel img ...}: sends the words as a job, shows its progress and saves its pictures. */
final class ImgCommand {
    private static final Set<String> WITH_VALUE =
            Set.of("--output", "-o", "--remote", "--from", "--attach", "--mask", "--folder", "--choose");
    private static final Set<String> SWITCHES = Set.of("--json", "--no-wait", "--restart");

    private final CliContext session;
    private final Map<String, List<String>> options = new HashMap<>();
    private final String message;

    /** The command's own words are the service's to parse: {@code -p} and {@code --no} are not this program's options. */
    ImgCommand(CliContext session, List<String> arguments) {
        this.session = session;
        session.json = arguments.contains("--json");
        List<String> words = new ArrayList<>();
        for (Iterator<String> rest = arguments.iterator(); rest.hasNext(); ) {
            String argument = rest.next();
            String name = argument.startsWith("--") ? argument.replaceFirst("(?s)=.*", "") : argument;
            if (SWITCHES.contains(argument)) {
                options.put(argument, List.of(""));
            } else if (WITH_VALUE.contains(name)) {
                if (name.equals(argument) && !rest.hasNext()) {
                    throw EaselException.badInput(
                            "bad_value", "`%s` needs a value. `./easel --help` tells more.".formatted(name));
                }
                options.computeIfAbsent(name.equals("-o") ? "--output" : name, any -> new ArrayList<>())
                        .add(name.equals(argument) ? rest.next() : argument.substring(name.length() + 1));
            } else {
                words.add(argument);
            }
        }
        session.remote = option("--remote").orElse(null);
        // A lone argument is a whole command in quotes; among several, the shell took the quotes off a value.
        message = words.size() <= 2
                ? String.join(" ", words)
                : IntStream.range(0, words.size())
                        .mapToObj(index -> requoted(words.get(index), index == 0 ? "" : words.get(index - 1)))
                        .collect(joining(" "));
    }

    /** Whether the first argument that is none of this program's options starts a command. */
    static boolean isMeant(List<String> arguments) {
        int first = 0;
        while (first < arguments.size() && arguments.get(first).startsWith("-")) {
            first += WITH_VALUE.contains(arguments.get(first)) ? 2 : 1;
        }
        return first < arguments.size() && Recognition.isCommand(arguments.get(first));
    }

    String message() {
        return message;
    }

    int run() {
        Path output = Path.of(option("--output").orElse(""));
        JobOrder request = JobOrder.of(
                message,
                options.getOrDefault("--attach", List.of()).stream()
                        .map(ImgCommand::base64)
                        .toList(),
                option("--mask").map(ImgCommand::base64).orElse(""));
        if (option("--folder").isPresent()) {
            return runOverFolder(request, output);
        }
        if (options.containsKey("--choose")) {
            throw EaselException.badInput("bad_value", "`--choose` goes with `--folder`.");
        }
        if (option("--from").isPresent()) {
            if (options.containsKey("--no-wait")
                    || Text.lower(output.toString()).endsWith(".png")) {
                throw EaselException.badInput(
                        "bad_value", "`--from` waits for each line, and its `--output` is a folder.");
            }
            return new PromptFile(session, Path.of(option("--from").get()), request, output)
                    .run(options.containsKey("--restart"));
        }
        ServiceClient client = session.connect();
        JobJson job = client.submit(request);
        if (options.containsKey("--no-wait")) {
            session.print(job, job::id);
            return 0;
        }
        JobWatcher watcher = new JobWatcher(session, client);
        return watcher.report(watcher.own(job.id(), session.terminal::progress), output);
    }

    private int runOverFolder(JobOrder request, Path output) {
        String choice = option("--choose").orElse("pictures");
        if (!choice.matches("pictures|settings")) {
            throw EaselException.badInput("bad_value", "`--choose` takes `pictures` or `settings`.");
        }
        if (options.containsKey("--no-wait")
                || option("--output").isEmpty()
                || Text.lower(output.toString()).endsWith(".png")) {
            throw EaselException.badInput(
                    "bad_value", "`--folder` waits for each picture, and needs a folder as `--output`.");
        }
        return new FolderRun(
                        session,
                        request,
                        Path.of(option("--folder").orElseThrow()),
                        option("--from").map(Path::of),
                        output,
                        options.containsKey("--restart"))
                .run(choice.equals("settings"));
    }

    private Optional<String> option(String name) {
        return Optional.ofNullable(options.get(name)).map(values -> values.get(values.size() - 1));
    }

    private static String base64(String file) {
        try {
            return Base64.getEncoder().encodeToString(Files.readAllBytes(Path.of(file)));
        } catch (IOException e) {
            throw EaselException.badInput("bad_file", "%s cannot be read. Check its path.".formatted(quote(file)));
        }
    }

    private static String requoted(String word, String previous) {
        if (!word.contains(" ") || word.contains("\"")) {
            return word;
        }
        if (previous.startsWith("--")
                && Option.named(previous.substring(2))
                        .filter(option -> !option.isFlag())
                        .isPresent()) {
            return '"' + word + '"';
        }
        int equals = word.indexOf('=');
        String value = word.substring(equals + 1);
        boolean isValue = equals > 0
                && Option.named(word.substring(0, equals))
                        .filter(option -> option.type().reader().apply(value).isPresent())
                        .isPresent();
        return isValue ? word.substring(0, equals + 1) + '"' + value + '"' : word;
    }
}
