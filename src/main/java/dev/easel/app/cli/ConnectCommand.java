package dev.easel.app.cli;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.settings.valves.Valve;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "connect",
        description = "Sets up an Open WebUI to use Easel. It can be run again.",
        footer =
                "%nIt asks for an admin's email and password, unless OPEN_WEBUI_EMAIL and OPEN_WEBUI_PASSWORD, or OPEN_WEBUI_TOKEN, are set.")
final class ConnectCommand implements Runnable {
    private final CliContext session;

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
            negatable = true,
            description = "Installs the function that puts valves into the chat controls; on by default.")
    @Nullable
    Boolean function;

    @CommandLine.Option(
            names = "--prompts",
            negatable = true,
            description = "Adds slash prompts for the main modes; on by default.")
    @Nullable
    Boolean prompts;

    @CommandLine.Option(
            names = "--image-button",
            negatable = true,
            description = "Points its image settings at Easel; on by default, unless they name another engine.")
    @Nullable
    Boolean imageButton;

    @CommandLine.Option(
            names = "--import-settings",
            negatable = true,
            description = "Takes over its image settings as admin valves, without asking.")
    @Nullable
    Boolean importSettings;

    @CommandLine.Option(
            names = "--tool-server",
            negatable = true,
            description = "Adds Easel as an MCP tool server, without asking.")
    @Nullable
    Boolean toolServer;

    @CommandLine.Option(
            names = "--content-filter",
            paramLabel = "LEVEL",
            description = "Sets the server's filter to off, general or child, without asking.")
    @Nullable
    String filter;

    @CommandLine.Option(names = "--no-picture", description = "Ends without drawing.")
    boolean noPicture;

    @CommandLine.Option(
            names = "--forget",
            description = "Only deletes the saved sign-in, so that status stops checking.")
    boolean forget;

    private final List<String> taken = new ArrayList<>();

    ConnectCommand(CliContext session) {
        this.session = session;
    }

    @Override
    public void run() {
        String address = JsonClient.checkedUrl(url);
        SavedSetups saved = new SavedSetups(session.environment);
        if (forget) {
            boolean found = saved.remove(address);
            session.print(
                    Json.object().put("forgotten", found),
                    () -> found ? "The sign-in is deleted." : "No sign-in is saved for that address.");
            return;
        }
        Optional<String> level = Optional.ofNullable(filter).map(Valve.CONTENT_FILTER::canonical);
        OpenWebUiClient webUi = signIn(address);
        // This fails for anyone but an admin, before a service is started for them.
        JsonNode imageSettings = webUi.get(ImageButtonStep.CONFIG);
        OpenWebUiSetup setup =
                new OpenWebUiSetup(webUi, session.connect(), easelUrl == null ? "" : Remotes.serviceUrl(easelUrl));
        setUp(setup, imageSettings);
        offerTools(setup.toolServer());
        new FilterQuestion(setup.easel(), session.terminal).settle(level);
        saved.add(session.serviceName(), setup, taken);
        tryOut(new TrialChat(webUi));
    }

    private OpenWebUiClient signIn(String address) {
        Environment environment = session.environment;
        Optional<String> given = Optional.ofNullable(token).or(() -> environment.find(Variable.OPEN_WEBUI_TOKEN));
        if (given.isPresent()) {
            return new OpenWebUiClient(address, given.get());
        }
        OpenWebUiClient stranger = new OpenWebUiClient(address, "");
        JsonNode config = stranger.get("/api/config");
        if (!config.at("/features/auth").asBoolean(true)) {
            return stranger.signIn("", "");
        }
        if (config.path("onboarding").asBoolean()) {
            throw EaselException.external(
                    "open_webui", "Open WebUI has no account yet. Open %s, and make the admin's.".formatted(address));
        }
        return stranger.signIn(
                answer(Variable.OPEN_WEBUI_EMAIL, "An Open WebUI admin's email:", false),
                answer(Variable.OPEN_WEBUI_PASSWORD, "Password:", true));
    }

    private String answer(Variable<String> variable, String question, boolean hidden) {
        return session.environment
                .find(variable)
                .or(() -> session.terminal.ask(question, hidden))
                .orElseThrow(
                        () -> EaselException.badInput(
                                "no_key",
                                "Set OPEN_WEBUI_EMAIL and OPEN_WEBUI_PASSWORD to an admin's, or OPEN_WEBUI_TOKEN to their token."));
    }

    private void setUp(OpenWebUiSetup setup, JsonNode imageSettings) {
        take(setup.connection(requireNonNullElse(function, true)));
        take(setup.model());
        take(setup.order());
        if (setup.ollama().isPossible()) {
            take(setup.ollama());
        } else {
            session.terminal.say(
                    "No Ollama of Open WebUI's answers from here. To use one, set EASEL_OLLAMA_URL; for another LLM, see docs/commands.md.");
        }
        if (requireNonNullElse(function, true)) {
            take(setup.function());
        }
        if (requireNonNullElse(prompts, true)) {
            takeIfPossible(setup.prompts());
        }
        Map<String, String> valves = ImageSettings.valvesOf(imageSettings, setup.seenAt());
        boolean replaceable = valves.isEmpty() || offer(valves, setup.easel());
        if (requireNonNullElse(imageButton, replaceable)) {
            take(setup.imageButton());
        } else if (imageButton == null) {
            session.terminal.say("The Image button keeps its engine; `--image-button` points it at Easel.");
        }
    }

    private void offerTools(ToolServerStep step) {
        if (Optional.ofNullable(toolServer)
                .orElseGet(() -> step.isAdded()
                        || agrees("Add Easel as a tool server, so that chat models can draw, edit and audit?"))) {
            take(step);
        } else if (toolServer == null) {
            session.terminal.say("Easel is not added as a tool server; `--tool-server` does that.");
        }
    }

    private boolean agrees(String question) {
        return session.terminal.ask(question + " [y/N]", false).orElse("").matches("(?i)y(es)?");
    }

    private void take(SetupStep step) {
        session.terminal.say(step.problem().isPresent() ? step.apply() : "Set up already: %s.".formatted(step.name()));
        step.advice().ifPresent(advice -> session.terminal.say("Warning: " + advice));
        taken.add(step.name());
    }

    /** For a step that Easel works without, and that an older Open WebUI may refuse. */
    private void takeIfPossible(SetupStep step) {
        try {
            take(step);
        } catch (EaselException e) {
            session.terminal.say("Warning: the %s are left out. %s".formatted(step.name(), e.getMessage()));
        }
    }

    private void tryOut(TrialChat chat) {
        chat.checkRouting();
        ObjectNode result = Json.object().put("connected", true).put("checked_with", chat.model());
        String routed = "A command got through in a chat with %s.".formatted(quote(chat.model()));
        if (noPicture) {
            session.print(result, () -> routed + " Try `%s`.".formatted(TrialChat.COMMAND));
            return;
        }
        session.terminal.say("Drawing `%s` through the chat.".formatted(TrialChat.COMMAND));
        String address = chat.draw(session.terminal);
        session.print(result.put("chat", address), () -> routed + " Its picture is at " + address);
    }

    /** Whether Easel has taken the settings over. */
    private boolean offer(Map<String, String> valves, ServiceClient easel) {
        session.terminal.say("Open WebUI's image settings are: " + ImageSettings.shown(valves));
        if (!Optional.ofNullable(importSettings).orElseGet(() -> agrees("Take them over as Easel's admin valves?"))) {
            session.terminal.say("They are not taken over; `--import-settings` does that.");
            return false;
        }
        // One at a time, so that a value that Easel does not take spoils no other.
        valves.forEach((name, value) -> {
            try {
                easel.setAdminValve(name, value);
            } catch (EaselException e) {
                session.terminal.say("Warning: %s is left out. %s".formatted(name, e.getMessage()));
            }
        });
        session.terminal.say(
                "They are taken over. A variable in Easel's environment still beats them; `./easel status` checks the address.");
        return true;
    }
}
