package dev.easel.app.cli;

import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Variable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "remote", description = "Saves services on other machines, and chooses the usual one.")
final class RemoteCommand implements Runnable {
    private final CliContext session;

    RemoteCommand(CliContext session) {
        this.session = session;
    }

    @Override
    public void run() {
        list();
    }

    @CommandLine.Command(description = "Lists them. A star marks the usual one.")
    void list() {
        Remotes remotes = new Remotes(session.environment);
        Map<String, String> all = new LinkedHashMap<>(
                Map.of(Remotes.LOCAL, session.environment.home().folder().toString()));
        all.putAll(remotes.all());
        session.print(
                Json.tree(all),
                () -> Terminal.table(all.entrySet().stream()
                        .map(remote -> List.of(
                                remote.getKey().equals(remotes.usual()) ? "*" : "", remote.getKey(), remote.getValue()))
                        .toList()));
    }

    @CommandLine.Command(description = "Saves one. Its key comes from EASEL_API_KEY, or is asked for.")
    void add(@Parameters(paramLabel = "NAME") String name, @Parameters(paramLabel = "URL") String url) {
        ServiceClient client = new ServiceClient(
                Remotes.serviceUrl(url),
                session.environment
                        .find(Variable.API_KEY)
                        .or(() -> session.terminal.ask("That service's key:", true))
                        .orElseThrow(() -> EaselException.badInput(
                                "no_key", "Set EASEL_API_KEY to what `./easel key` prints on that machine.")));
        client.get("/v1/models");
        new Remotes(session.environment).add(name, client);
        session.terminal.say(
                "Saved. Use it with `--remote %s`, or always after `./easel remote use %s`.".formatted(name, name));
    }

    @CommandLine.Command(description = "Makes one the usual service; `local` is this machine's.")
    void use(@Parameters(paramLabel = "NAME") String name) {
        new Remotes(session.environment).use(name);
        list();
    }

    @CommandLine.Command(description = "Forgets one.")
    void remove(@Parameters(paramLabel = "NAME") String name) {
        new Remotes(session.environment).remove(name);
        list();
    }
}
