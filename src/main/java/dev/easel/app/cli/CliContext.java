package dev.easel.app.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.api.json.ErrorJson;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What every command shares: which service it talks to, and how it prints. */
final class CliContext {
    final Environment environment = new Environment(System.getenv());
    final LocalService local = new LocalService(environment);
    final Terminal terminal = new Terminal();

    @Nullable
    String remote;

    boolean json;

    /** Empty for the service on this machine's home folder. */
    Optional<ServiceClient> remoteClient() {
        Remotes remotes = new Remotes(environment);
        String chosen = Optional.ofNullable(remote)
                .or(() -> environment.find(Variable.REMOTE))
                .orElse(remotes.usual());
        return chosen.equals(Remotes.LOCAL) ? Optional.empty() : Optional.of(remotes.open(chosen));
    }

    /** A remote's address, or the same word for the local service whichever port it has. */
    String serviceName() {
        return remoteClient().map(ServiceClient::url).orElse(Remotes.LOCAL);
    }

    /** Starts the local service if it is the one wanted and does not run. */
    ServiceClient connect() {
        return remoteClient().orElseGet(() -> local.connect(terminal));
    }

    /** Prints the JSON with {@code --json}, else the text. */
    void print(Object value, Supplier<String> text) {
        terminal.clear();
        String printed = json ? Json.write(value) : Terminal.printable(text.get());
        if (!printed.isEmpty()) {
            System.out.println(printed);
        }
    }

    <T> void printList(String path, Class<T> type, String whenEmpty, Function<T, List<String>> columns) {
        JsonNode page = connect().get(path);
        if (!json && page.path("items").isEmpty()) {
            terminal.say(whenEmpty);
        }
        print(
                page,
                () -> Terminal.table(Json.items(page.path("items"))
                        .map(item -> columns.apply(Json.MAPPER.convertValue(item, type)))
                        .toList()));
        if (!json && page.hasNonNull("next")) {
            terminal.say("For more, add --cursor " + page.path("next").asText());
        }
    }

    /** Gives the exit code. */
    int complain(EaselException failure) {
        if (json) {
            // In the form of a failed job.
            System.out.println(Json.object()
                    .put("status", "failed")
                    .set("error", Json.tree(new ErrorJson.Failure(failure.code(), failure.getMessage()))));
        }
        terminal.say(failure.getMessage());
        return switch (failure.kind()) {
            case BAD_INPUT -> Main.WRONG_COMMAND;
            case UNREACHABLE -> Main.NO_SERVICE;
            default -> Main.FAILED;
        };
    }
}
