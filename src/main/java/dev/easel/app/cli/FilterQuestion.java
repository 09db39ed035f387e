package dev.easel.app.cli;

import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.settings.valves.FilterLevel;
import dev.easel.settings.valves.Valve;
import java.util.Optional;

/** Asks for the server's {@code content_filter} while it is unset. Any answer sets it, so it is asked once. */
record FilterQuestion(ServiceClient easel, Terminal terminal) {
    private static final String VALVE = Valve.CONTENT_FILTER.name();

    /** @param given the level on the command line */
    void settle(Optional<String> given) {
        if (given.isEmpty() && !saved().isEmpty()) {
            return;
        }
        if (given.isEmpty() && !terminal.canAsk()) {
            terminal.say("There is no content filter; `--content-filter general` or `child` sets one.");
            return;
        }
        String level = given.orElseGet(this::ask);
        easel.setAdminValve(VALVE, level);
        terminal.say(
                saved().equals(level)
                        ? "The content filter is `%s`. A group can have its own: `img:group kids content_filter=child guardians=parents`."
                                .formatted(level)
                        : "Warning: the content filter stays `%s`, by %s in Easel's environment."
                                .formatted(saved(), Valve.CONTENT_FILTER.variable()));
    }

    private String saved() {
        return Json.text(easel.adminValves().path(VALVE));
    }

    private String ask() {
        terminal.say(
                "A content filter for everyone? `general` refuses nudity, sex and gore; `child` also violence, drugs and what is suggestive.");
        while (true) {
            try {
                return Valve.CONTENT_FILTER.canonical(
                        terminal.ask("off, general or child [off]:", false).orElse(FilterLevel.OFF.id()));
            } catch (EaselException e) {
                terminal.say(e.getMessage());
            }
        }
    }
}
