package dev.easel.app.manual;

import static java.util.stream.Collectors.joining;

import dev.easel.base.Markdown;
import dev.easel.language.command.Mode;
import dev.easel.language.command.Topic;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.ValueTypes;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The manual, as Markdown, made from the tables of modes, options, valves and models. */
public final class Manual {
    private static final List<Map.Entry<String, String>> TEMPLATE_FORMS = List.of(
            Map.entry("{red|3::blue}", "One option; blue is three times as likely"),
            Map.entry("{1-2$$ and $$a|b|c}", "One or two different options, with that separator"),
            Map.entry("__animal__", "A value of a list; `__folder/*__` pools several"),
            Map.entry("${c=!__color__} ${c}", "A variable that is drawn once, and its use"),
            Map.entry("{csv:file:column}", "A cell, from one row for each file"),
            Map.entry("<[Hat][Red]>", "An entry with both tags"),
            Map.entry("<lora:$LORA:ink$:0.8>", "One of the engine's LoRAs with `ink` in its name"),
            Map.entry("n=4 __@season__", "The values in order; `@~` shuffles them, without repeats"),
            Map.entry("cs={!3|5|7} {!cat|dog}", "Every combination, on a contact sheet"),
            Map.entry("\\{a|b\\}", "The text itself"),
            Map.entry("<% for n in range(2) %>a <% endfor %>", "Jinja; also `<= 2 * 3 =>`"));

    private static final List<Map.Entry<String, String>> COMPOSITION_FORMS = List.of(
            Map.entry(
                    "region=\"left:a knight\"",
                    "A prompt for `left`, `right`, `top`, `bottom`, `center`, or a corner such as `top-left`"),
            Map.entry("region=\"0.1,0.5,0.3,0.4:a cat\"", "For a box: x, y, width and height"),
            Map.entry("region=\"mask:a pond\"", "For where an attached picture is bright"),
            Map.entry(
                    "ctl=canny:0.5 ctl=lineart:0.8:0.2-0.6@2",
                    "Two ControlNets, the second from 20 to 60% of the steps, on the second picture"),
            Map.entry("ctl=union/tile", "A union ControlNet with its task"),
            Map.entry("+t", "A picture that repeats without seams"),
            Map.entry("[city:forest:0.3]", "A city for 30% of the steps, then a forest"),
            Map.entry("[cat|dog]", "Each in turn, step by step"),
            Map.entry("a cat AND a dog:0.5", "Two prompts at once, the second half as strong"),
            Map.entry("embedding:name", "An embedding; its name alone does too"));

    public record Example(String command, String meaning) {}

    public static final List<Example> EXAMPLES = List.of(
            new Example("img ar=16:9 a city at night", "A wide picture"),
            new Example("img n=4 a forest at sunset", "Four to choose from"),
            new Example("img stl=watercolour a lighthouse --no people", "A style, and something to leave out"),
            new Example("img:r", "A surprise"),
            new Example("img ?", "The manual"));

    private final ModelData models;

    public Manual(ModelData models) {
        this.models = models;
    }

    /** What a bare {@code img} says, beside the examples. */
    public static String start() {
        return "Type `img` and what you want to see. The buttons under a picture vary, enlarge or edit it, and so do `img:vary`, `img:up` and `img:edit`.";
    }

    public static String examples() {
        return EXAMPLES.stream()
                .map(example -> "- %s %s".formatted(code(example.command), example.meaning))
                .collect(joining("\n"));
    }

    public String overview() {
        return """
                ## Easel

                `img[:mode] [options] [styles --] subject [--no things to leave out]`

                For instance `img ar=16:9 city`, or `img n=2 watercolour -- a fox in snow --no people`.

                """
                + Stream.of(Topic.MODES, Topic.OPTIONS, Topic.FLAGS)
                        .map(this::topic)
                        .collect(joining("\n"))
                + "\nMore: "
                + Stream.of(Topic.values())
                        .skip(3)
                        .map(topic -> "`img ? " + topic.id() + "`")
                        .collect(joining(", "));
    }

    public String topic(Topic topic) {
        String title = topic.name().charAt(0) + topic.id().substring(1);
        return "### " + title + "\n\n"
                + switch (topic) {
                    case MODES ->
                        table(
                                "type|what it does",
                                Stream.of(Mode.values()).map(mode -> List.of(code(mode.usage()), mode.summary())));
                    case OPTIONS ->
                        "Options can go anywhere, as `ar=16:9`, `aspect_ratio=16:9` or `--ar 16:9`. Quote a value with spaces.\n\n"
                                + table(
                                        "key|long names|meaning",
                                        Option.all().stream()
                                                .filter(option -> !option.isFlag())
                                                .map(option -> List.of(
                                                        code(option.key()),
                                                        option.assignableNames().stream()
                                                                .skip(1)
                                                                .map(Manual::code)
                                                                .collect(joining(", ")),
                                                        option.summary())));
                    case FLAGS ->
                        table(
                                "on|off|meaning",
                                Option.all().stream()
                                        .filter(Option::isFlag)
                                        .map(flag -> List.of(
                                                code("+" + flag.key()), code("-" + flag.key()), flag.summary())));
                    case SIZES -> """
                    `sz` takes %s.

                    `ar` takes %s. The seed picks among the shapes of landscape, portrait and random.

                    With both, the width stays and the ratio sets the height. With only a ratio, the model's native area is kept.
                    """.formatted(ValueTypes.SIZE.accepted(), ValueTypes.RATIO.accepted());
                    case ENGINES -> "`ge` takes " + ValueTypes.engine().accepted() + ".\n";
                    case MODELS ->
                        table(
                                "`mdl=`|model|engine",
                                models.entries().stream()
                                        .filter(entry -> entry.refusal().isEmpty()
                                                && !entry.download().has("kind")
                                                && (!entry.shortcuts().isEmpty()
                                                        || entry.successor().isEmpty()))
                                        .map(entry -> List.of(
                                                entry.shortcuts().stream()
                                                        .map(Manual::code)
                                                        .collect(joining(", ")),
                                                code(entry.name())
                                                        + (entry.isDefault()
                                                                ? " (default)"
                                                                : entry.successor()
                                                                                .isPresent()
                                                                        ? " (retired or retiring)"
                                                                        : ""),
                                                entry.engines().get(0).id())));
                    case SAMPLERS -> shortcuts("`smp=`|sampler", ValueTypes.SAMPLERS);
                    case SCHEDULERS -> shortcuts("`sch=`|scheduler", ValueTypes.SCHEDULERS);
                    case TEMPLATES ->
                        "Templates work in the text and in option values. Lists are files in `wildcards/` of Easel's home folder.\n\n"
                                + table(
                                        "type|gives",
                                        TEMPLATE_FORMS.stream()
                                                .map(form -> List.of(code(form.getKey()), form.getValue())));
                    case COMPOSITION ->
                        table(
                                "type|gives",
                                COMPOSITION_FORMS.stream().map(form -> List.of(code(form.getKey()), form.getValue())));
                    case SCORE -> """
                    Each picture is scored from 0 to 100: 🟢 from 80, 🔵 from 70, 🟡 from 60, 🟠 from 40, else 🔴.

                    - **Match** is whether it shows what you typed. A vision model, where there is one, answers a question for each thing \
                    that you named, and Easel's own judge compares the picture with your words, in any language.
                    - **Quality** is how clean it looks, whatever it shows.

                    The score is the match, less up to 40% of it for poor quality: a match of 90 at quality 50 gives 72. \
                    Something that you left out with `--no` caps it at 39. "Quality only" means that nothing could check the match, \
                    and with no judge at all there is no score.

                    SCORE, among a reply's sources, lists every question. `best=3` draws three and keeps the best, `img:audit` scores \
                    any picture, and `-a` skips the score.
                    """;
                    case VALVES -> "Save your own with `img:set name=value`.\n\n" + valves(Valve.forUsers());
                };
    }

    private static String valves(List<Valve<?>> valves) {
        return table(
                "valve|default|meaning",
                valves.stream()
                        .map(valve ->
                                List.of(code(valve.name()), valve.defaultText().orElse("unset"), valve.summary())));
    }

    private static String shortcuts(String header, Map<String, String> names) {
        return table(header, names.entrySet().stream().map(pair -> List.of(code(pair.getKey()), pair.getValue())));
    }

    private static String table(String header, Stream<List<String>> rows) {
        return Markdown.table(List.of(header.split("\\|", -1)), rows.toList());
    }

    private static String code(String text) {
        return "`" + text + "`";
    }
}
