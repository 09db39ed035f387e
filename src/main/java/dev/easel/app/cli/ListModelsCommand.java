package dev.easel.app.cli;

import static java.util.Objects.requireNonNullElse;

import dev.easel.backend.library.Models;
import dev.easel.base.Text;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine;

@CommandLine.Command(name = "models", description = "Lists the local engine's models, LoRAs and ControlNets.")
final class ListModelsCommand implements Runnable {
    private final CliContext session;

    ListModelsCommand(CliContext session) {
        this.session = session;
    }

    @Override
    public void run() {
        list();
    }

    @CommandLine.Command(description = "Lists them with kind, family, size and trigger words.")
    void list() {
        session.printList(
                "/api/models",
                Models.Entry.class,
                "No model was found.",
                model -> List.of(
                        model.name(),
                        model.kind(),
                        requireNonNullElse(model.family(), ""),
                        Text.bytes(model.bytes()),
                        Text.commaList(
                                requireNonNullElse(model.problem(), ""), String.join(", ", model.triggerWords()))));
    }

    @CommandLine.Command(description = "Downloads one from the catalogue, Hugging Face or CivitAI.")
    int pull(
            @CommandLine.Parameters(paramLabel = "SOURCE", description = "A catalogue's name or a model's address.")
                    String source) {
        ServiceClient client = session.connect();
        JobWatcher watcher = new JobWatcher(session, client);
        return watcher.report(
                watcher.own(client.submit("img:pull " + source).id(), session.terminal::progress), Path.of(""));
    }
}
