package dev.easel.app.api;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.easel.base.EaselException;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Mode;
import dev.easel.language.command.Recognition;
import dev.easel.settings.option.Option;
import java.io.File;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * A request in OpenAI's Images protocol, as a command. Options in the prompt beat the request's fields.
 *
 * @param fields gives a field's value, or an empty string
 */
record ImageOrder(Mode mode, UnaryOperator<String> fields) {
    /** Open WebUI sends the retired dall-e-2 when its model setting is blank. */
    private static final Set<String> NO_CHOICE = Set.of("", "easel", "dall-e-2");

    /** For {@code /q/openapi}. The files belong to an edit. */
    record Fields(
            @JsonProperty(required = true) String prompt,
            String model,
            String size,
            int n,
            String style,
            String quality,
            @JsonProperty("response_format") String responseFormat,
            File image,
            File mask) {}

    String message() {
        String prompt = fields.apply("prompt");
        if (prompt.isBlank()) {
            throw EaselException.badInput("bad_request", "The request needs a `prompt`.");
        }
        if (!Set.of("", "b64_json", "url").contains(fields.apply("response_format"))) {
            throw EaselException.badInput("bad_request", "`response_format` is `b64_json` or `url`.");
        }
        // The reply has no place for debug output, and with a flag a prompt such as "help" is a subject.
        Command typed = CommandParser.parse(Recognition.isCommand(prompt) ? prompt : "img -d " + prompt)
                .orElseThrow();
        if (!typed.mode().draws()) {
            throw EaselException.badInput(
                    "bad_request",
                    "This route only draws. Send `%s` as a chat message."
                            .formatted(typed.mode().typed()));
        }
        Map<String, String> options = new LinkedHashMap<>();
        take(options, Option.MODEL, "model", NO_CHOICE);
        if (!typed.has(Option.RATIO)) {
            take(options, Option.SIZE, "size", Set.of("", "auto"));
        }
        take(options, Option.COUNT, "n", Set.of(""));
        take(options, Option.STYLE, "style", Set.of(""));
        if (!typed.has(Option.HIRES)) {
            switch (fields.apply("quality")) {
                case "low", "medium", "high" -> take(options, Option.QUALITY, "quality", Set.of());
                case "hd" -> options.put(Option.QUALITY.longName(), "high");
                case "xhigh", "max" -> options.put(Option.HIRES.longName(), "on");
                default -> {}
            }
        }
        options.putAll(typed.options());
        Command command = new Command(
                mode == Mode.EDIT ? mode : typed.mode(),
                options,
                typed.styles(),
                typed.subject(),
                typed.negative(),
                List.of());
        return CommandWriter.writeWithKeys(command);
    }

    private void take(Map<String, String> options, Option<?> option, String field, Set<String> meaningUnset) {
        if (!meaningUnset.contains(fields.apply(field))) {
            options.put(option.longName(), option.type().canonical(field, fields.apply(field)));
        }
    }
}
