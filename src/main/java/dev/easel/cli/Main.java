package dev.easel.cli;

import dev.easel.cluster.Move;
import dev.easel.command.Recognition;
import dev.easel.home.Environment;
import dev.easel.home.RunningService;
import dev.easel.support.EaselException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine;

/** The terminal client. It talks to the service over HTTP, and starts one when none runs. */
@CommandLine.Command(
        name = "easel",
        synopsisSubcommandLabel = "COMMAND",
        description = "Makes pictures from a chat or a terminal.",
        footer = {
            "",
            "  img ...   Sends a command, such as: easel img ar=16:9 city",
            "            --output PATH names the file or folder; --json is for scripts.",
            "            `easel img help` shows the manual.",
            "",
            "Exit codes: 0 done, 1 failed, 2 wrong command, 3 no service."
        })
public final class Main {
    static final int FAILED = 1;
    static final int WRONG_COMMAND = 2;
    static final int NO_SERVICE = 3;

    @CommandLine.Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Shows this help.")
    boolean help;

    private final Environment environment = new Environment(System.getenv());
    private final LocalService service = new LocalService(environment);

    public static void main(String... arguments) {
        System.exit(new Main().run(arguments));
    }

    private int run(String... arguments) {
        try {
            // A command's words are the service's to parse: -p and --no are not this program's options.
            if (arguments.length > 0 && Recognition.isCommand(arguments[0])) {
                return new ImgCommand(List.of(arguments)).run(service);
            }
            return new CommandLine(this)
                    .setExecutionExceptionHandler((failure, command, parsed) -> {
                        if (failure instanceof EaselException known) {
                            return complain(known);
                        }
                        throw failure;
                    })
                    .execute(arguments.length == 0 ? new String[] {"--help"} : arguments);
        } catch (EaselException e) {
            return complain(e);
        }
    }

    static int complain(EaselException failure) {
        System.err.println(Terminal.printable(failure.getMessage()));
        return switch (failure.kind()) {
            case BAD_INPUT -> WRONG_COMMAND;
            case UNREACHABLE -> NO_SERVICE;
            default -> FAILED;
        };
    }

    @CommandLine.Command(description = "Runs the service in the foreground.")
    int serve() throws IOException, InterruptedException {
        return service.runInForeground();
    }

    @CommandLine.Command(description = "Says whether the service runs, and where.")
    int status() {
        Optional<RunningService> running = RunningService.find(environment.home());
        System.out.println(
                running.map(found -> "Easel runs at %s/v1 as process %s.".formatted(found.url(), found.pid()))
                        .orElse("Easel is not running."));
        System.out.println("Home folder: " + environment.home().folder());
        return running.isPresent() ? 0 : NO_SERVICE;
    }

    @CommandLine.Command(description = "Stops the service.")
    void stop() {
        System.out.println(service.stop() ? "Easel has stopped." : "Easel was not running.");
    }

    @CommandLine.Command(
            description = "Copies this home folder into the cluster that EASEL_DB_URL and EASEL_S3_* name.")
    void migrate() throws IOException {
        java.util.logging.LogManager.getLogManager().reset();
        Terminal terminal = new Terminal();
        new Move(environment)
                .run(count -> terminal.progress("Copying pictures: " + count / 100 * 100, -1))
                .forEach(terminal::say);
    }

    @CommandLine.Command(description = "Prints the service key, for Open WebUI's connection.")
    void key() {
        System.out.println(service.key());
    }
}
