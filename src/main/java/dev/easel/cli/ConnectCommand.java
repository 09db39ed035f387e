package dev.easel.cli;

import static dev.easel.support.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.home.Environment;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Resources;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "connect",
        description = "Sets up an Open WebUI to use Easel. It can be run again.",
        footer =
                "%nThe admin's token comes from OPEN_WEBUI_TOKEN, or from signing in with OPEN_WEBUI_EMAIL and OPEN_WEBUI_PASSWORD, or is asked for.")
final class ConnectCommand implements Runnable {
    private final Session session;

    @CommandLine.Parameters(paramLabel = "URL", description = "Open WebUI's address.")
    String url = "";

    @CommandLine.Option(
            names = "--token",
            description = "An admin's token. Other users of this machine can see it here.")
    @Nullable
    String token;

    @CommandLine.Option(
            names = "--easel-url",
            paramLabel = "URL",
            description = "Easel's address as Open WebUI sees it.")
    @Nullable
    String easelUrl;

    @CommandLine.Option(
            names = "--function",
            description = "Also installs the function that puts valves into the chat controls.")
    boolean function;

    @CommandLine.Option(
            names = "--import-settings",
            negatable = true,
            description = "Takes over its image settings as admin valves, without asking.")
    @Nullable
    Boolean importSettings;

    ConnectCommand(Session session) {
        this.session = session;
    }

    @Override
    public void run() {
        String address = JsonClient.checkedUrl(url);
        OpenWebUiAdmin webUi = new OpenWebUiAdmin(address, token(address));
        JsonNode imageSettings = webUi.imageSettings();
        ServiceClient easel = session.connect();
        String seenAt = easelUrl == null ? easel.url() : Remotes.serviceUrl(easelUrl);

        webUi.connect(seenAt + "/v1", easel.key(), session.terminal::say);
        webUi.publishModel();
        session.terminal.say("The model `easel` is public.");
        if (function) {
            webUi.installFunction(Resources.text("valves/easel_filter.py"));
            session.terminal.say("The function is installed, enabled and global.");
        }
        offer(ImageSettings.valvesOf(imageSettings, seenAt), easel);
        String model = webUi.checkCommand();
        session.print(
                Json.object().put("connected", true).put("checked_with", model),
                () -> "A command got through in a chat with %s. Try `img ar=16:9 city`.".formatted(quote(model)));
    }

    private String token(String address) {
        Environment environment = session.environment;
        return Optional.ofNullable(token)
                .or(() -> environment.get("OPEN_WEBUI_TOKEN"))
                .or(() -> environment
                        .get("OPEN_WEBUI_EMAIL")
                        .map(email -> new OpenWebUiAdmin(address, "")
                                .signIn(
                                        email,
                                        environment.get("OPEN_WEBUI_PASSWORD").orElse(""))))
                .or(() -> session.terminal.ask("An Open WebUI admin's token (Settings, Account, API keys):", true))
                .orElseThrow(() -> EaselException.badInput(
                        "no_key",
                        "Set OPEN_WEBUI_TOKEN to an admin's token, from Open WebUI's Settings, Account, API keys."));
    }

    private void offer(Map<String, String> valves, ServiceClient easel) {
        if (valves.isEmpty()) {
            return;
        }
        session.terminal.say("Open WebUI's image settings are: " + ImageSettings.shown(valves));
        if (!Optional.ofNullable(importSettings)
                .orElseGet(() -> session.terminal
                        .ask("Take them over as Easel's admin valves? [y/N]", false)
                        .orElse("")
                        .matches("(?i)y(es)?"))) {
            session.terminal.say("They are not taken over; `--import-settings` does that.");
            return;
        }
        // One at a time, so that a value that Easel does not take spoils no other.
        valves.forEach((name, value) -> {
            try {
                easel.call(
                        "POST", "/v1/easel-filter/valves/update", Json.object().put(name, value));
            } catch (EaselException e) {
                session.terminal.say("Warning: %s is left out. %s".formatted(name, e.getMessage()));
            }
        });
        session.terminal.say(
                "They are taken over. A variable in Easel's environment still beats them; `./easel status` checks the address.");
    }
}
