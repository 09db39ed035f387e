package dev.easel.app.cli;

import dev.easel.app.api.json.JobJson;
import dev.easel.base.Text;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "jobs", description = "Lists, follows and cancels your jobs.")
final class JobsCommand implements Runnable {
    private final CliContext session;

    JobsCommand(CliContext session) {
        this.session = session;
    }

    @Override
    public void run() {
        list(new Paging());
    }

    @CommandLine.Command(description = "Lists them, newest first.")
    void list(@CommandLine.Mixin Paging paging) {
        session.printList("/api/jobs" + paging.query(), JobJson.class, "You have no jobs yet.", JobsCommand::columns);
    }

    @CommandLine.Command(description = "Says how one stands. Exits with 1 if it failed or was cancelled.")
    int status(@Parameters(paramLabel = "ID") String id) {
        JobJson job = session.connect().job(id);
        session.print(job, () -> Terminal.table(List.of(columns(job))) + "\n" + job.outcome());
        return JobWatcher.exitCodeOf(job);
    }

    @CommandLine.Command(
            name = "wait",
            description = "Waits for one to end, and saves its pictures. Ctrl-C leaves it running.")
    int follow(
            @Parameters(paramLabel = "ID") String id,
            @CommandLine.Option(
                            names = {"-o", "--output"},
                            paramLabel = "PATH",
                            defaultValue = "",
                            description = "A PNG file or a folder.")
                    Path output) {
        JobWatcher watcher = new JobWatcher(session, session.connect());
        return watcher.report(watcher.watch(id, session.terminal::progress), output);
    }

    @CommandLine.Command(description = "Stops one. `easel img:cancel` stops all.")
    void cancel(@Parameters(paramLabel = "ID") String id) {
        ServiceClient client = session.connect();
        client.cancel(id);
        JobJson job = new JobWatcher(session, client).watch(id, session.terminal::progress);
        session.print(job, () -> Terminal.table(List.of(columns(job))));
    }

    private static List<String> columns(JobJson job) {
        return List.of(job.id(), Paging.timeOf(job.created()), job.status().id(), Text.shorten(job.command(), 60));
    }
}
