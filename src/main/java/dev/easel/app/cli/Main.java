package dev.easel.app.cli;

import static java.util.Objects.requireNonNullElse;

import dev.easel.app.api.json.JobJson;
import dev.easel.app.cluster.Move;
import dev.easel.app.health.Finding;
import dev.easel.app.health.SelfCheck;
import dev.easel.base.EaselException;
import dev.easel.base.Version;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.ScopeType;

/** The terminal client. It talks to the service over HTTP, and starts one when none runs. */
@CommandLine.Command(
        name = "easel",
        synopsisSubcommandLabel = "COMMAND",
        description = "Makes pictures from a chat or a terminal.",
        footer = {"", "Exit codes: 0 done, 1 failed, 2 wrong command, 3 no service."})
public final class Main {
    static final int FAILED = 1;
    static final int WRONG_COMMAND = 2;
    static final int NO_SERVICE = 3;

    private final CliContext session = new CliContext();

    @CommandLine.Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Shows this help.")
    boolean help;

    @CommandLine.Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Prints Easel's version.")
    boolean version;

    public static void main(String... arguments) {
        System.setProperty("java.util.logging.SimpleFormatter.format", "%5$s%n");
        List<String> typed = Optional.ofNullable(System.getenv(WindowsArguments.VARIABLE))
                .map(WindowsArguments::split)
                .orElse(List.of(arguments));
        System.exit(new Main().run(typed.isEmpty() ? List.of("--help") : typed));
    }

    private int run(List<String> arguments) {
        try {
            if (ImgCommand.isMeant(arguments) && !arguments.contains("--help")) {
                return new ImgCommand(session, arguments).run();
            }
            return commandLine().execute(arguments.toArray(String[]::new));
        } catch (EaselException e) {
            return session.complain(e);
        }
    }

    CommandLine commandLine() {
        CommandLine line = new CommandLine(this);
        line.getCommandSpec().version("Easel " + Version.current());
        return line.addSubcommand(new ImgHelp())
                .addSubcommand(new StatusCommand(session))
                .addSubcommand(new ConnectCommand(session))
                .addSubcommand(new JobsCommand(session))
                .addSubcommand(new ImagesCommand(session))
                .addSubcommand(new ListModelsCommand(session))
                .addSubcommand(new DevicesCommand(session))
                .addSubcommand(new RemoteCommand(session))
                .addSubcommand(new DataCommands.BackupCommand(session))
                .addSubcommand(new DataCommands.RestoreCommand(session))
                .addSubcommand(new DataCommands.ExportCommand(session))
                .setExpandAtFiles(false)
                .setExecutionExceptionHandler((failure, command, parsed) -> {
                    if (failure instanceof EaselException known) {
                        return session.complain(known);
                    }
                    throw failure;
                });
    }

    @CommandLine.Option(
            names = "--remote",
            paramLabel = "URL|NAME",
            scope = ScopeType.INHERIT,
            description = "The service to use; its key is EASEL_API_KEY or the saved one.")
    void remote(@Nullable String remote) {
        session.remote = remote == null ? session.remote : remote;
    }

    @CommandLine.Option(names = "--json", scope = ScopeType.INHERIT, description = "Prints JSON, for scripts.")
    void json(boolean wanted) {
        session.json |= wanted;
    }

    @CommandLine.Command(description = "Runs the service in the foreground.")
    int serve() throws IOException, InterruptedException {
        return session.local.runInForeground();
    }

    @CommandLine.Command(description = "Stops the local service.")
    void stop() {
        boolean stopped = session.local.stop();
        session.print(Map.of("stopped", stopped), () -> stopped ? "Easel has stopped." : "Easel was not running.");
    }

    @CommandLine.Command(description = "Prints a link that signs in to Easel's page, once.")
    void link(
            @CommandLine.Option(
                            names = "--user",
                            paramLabel = "NAME",
                            description = "For someone else, with a gallery and valves of their own.")
                    @Nullable
                    String user,
            @CommandLine.Option(names = "--admin", description = "Makes that user an admin of the page.") boolean admin,
            @CommandLine.Option(
                            names = "--groups",
                            paramLabel = "NAMES",
                            description = "Puts that user in these groups, separated by commas; '' for none.")
                    @Nullable
                    String groups,
            @CommandLine.Option(names = "--revoke", description = "Instead, signs that user out everywhere.")
                    boolean revoke) {
        ServiceClient client = session.connect();
        JobJson job = (user == null ? client : client.as(user, admin, Optional.ofNullable(groups)))
                .submit(revoke ? "img:link revoke" : "img:link");
        if (!revoke) {
            session.terminal.say(job.outcome());
        }
        session.print(job, () -> requireNonNullElse(job.link(), job.outcome()));
    }

    @CommandLine.Command(description = "Prints the local service's key.")
    void key() {
        System.out.println(session.local.key());
    }

    @CommandLine.Command(
            description = "Copies this home folder into the cluster that EASEL_DB_URL and EASEL_S3_* name.")
    void migrate() throws IOException {
        java.util.logging.LogManager.getLogManager().reset();
        new Move(session.environment)
                .run(count -> session.terminal.progress("Copying pictures: " + count / 100 * 100, -1))
                .forEach(session.terminal::say);
    }

    @CommandLine.Command(description = "Compares this machine's GPU with its CPU, for a bug report.")
    int selfcheck() {
        Finding finding = SelfCheck.run(session.environment, session.terminal.asProgress());
        session.print(finding, finding::detail);
        return finding.state() == Finding.State.OK ? 0 : FAILED;
    }

    @CommandLine.Command(description = "Prints a script for bash and zsh: source <(easel completion)")
    void completion() {
        System.out.println(AutoComplete.bash("easel", commandLine()));
    }
}
