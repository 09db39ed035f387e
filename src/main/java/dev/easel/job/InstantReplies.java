package dev.easel.job;

import static dev.easel.support.Text.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.KeyMask;
import dev.easel.command.Topic;
import dev.easel.gallery.Gallery;
import dev.easel.gallery.StoredImage;
import dev.easel.identity.Caller;
import dev.easel.identity.Passes;
import dev.easel.manual.Manual;
import dev.easel.plan.Planner;
import dev.easel.store.Ids;
import dev.easel.support.Markdown;
import dev.easel.support.Text;
import dev.easel.valves.Layer;
import dev.easel.valves.ModelData;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveFiles;
import dev.easel.valves.ValveService;
import dev.easel.valves.Valves;
import jakarta.inject.Singleton;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The modes that need no LLM, engine or queue. Each gives the last status line. */
@Singleton
final class InstantReplies {
    private static final int PICTURES_IN_HISTORY = 6;

    private final ValveService valves;
    private final Gallery gallery;
    private final JobStore jobs;
    private final Shift shift;
    private final Passes passes;
    private final ModelReplies models;
    private final ValveFiles files;

    InstantReplies(
            ValveService valves,
            ValveFiles files,
            Gallery gallery,
            JobStore jobs,
            Shift shift,
            Passes passes,
            ModelReplies models) {
        this.models = models;
        this.passes = passes;
        this.gallery = gallery;
        this.jobs = jobs;
        this.shift = shift;
        this.valves = valves;
        this.files = files;
    }

    String answer(Order order, Report report) {
        return switch (order.command().mode()) {
            case HELP -> help(order, report);
            case SET -> set(order, report);
            case HISTORY -> history(order, report);
            case CANCEL -> cancel(order, report);
            case MODELS -> models.list(order, report);
            case LINK -> {
                report.link(passes.newLink(order.caller()));
                yield "The link works once, within %s minutes. Whoever opens it is signed in as you."
                        .formatted(Passes.LINK_LIFETIME.toMinutes());
            }
            default -> throw new IllegalArgumentException(order.command() + " goes through the queue");
        };
    }

    private String help(Order order, Report report) {
        String typed = order.command().subject();
        Optional<Topic> topic = Topic.named(typed);
        if (topic.isEmpty() && !typed.isEmpty()) {
            report.warn("The manual has no topic %s.%s"
                    .formatted(
                            quote(typed),
                            Text.didYouMean(
                                    typed,
                                    Stream.of(Topic.values()).map(Topic::id).toList())));
        }
        Manual manual = new Manual(new ModelData(files));
        report.markdown(topic.map(manual::topic).orElseGet(manual::overview));
        Valves current = order.saved();
        report.cite(
                "INFO",
                Stream.of(
                                "Engine: " + current.shown(Valve.ENGINE).orElse("local"),
                                "Model: "
                                        + current.shown(Valve.MODEL)
                                                .map(Text::quote)
                                                .orElse("the engine's default"),
                                "LLM: "
                                        + current.shown(Valve.LLM)
                                                .map(Text::quote)
                                                .orElse("the chat's own model, if Easel can reach it"),
                                "Vision model: "
                                        + current.shown(Valve.VISION_LLM)
                                                .map(Text::quote)
                                                .orElse("the LLM, if it can see"))
                        .map(line -> "- " + Markdown.message(line))
                        .collect(joining("\n")));
        return "Easel's manual";
    }

    private String history(Order order, Report report) {
        List<StoredImage> latest = gallery.list(order.caller().require("history"), Ids.NEWEST, PICTURES_IN_HISTORY)
                .items();
        if (latest.isEmpty()) {
            report.markdown("You have no pictures yet. Try `img a fox`.");
        }
        for (int index = 0; index < latest.size(); index++) {
            StoredImage image = latest.get(index);
            JsonNode score = image.details().at("/audit/score");
            String time = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT)
                    .format(image.created().atZone(ZoneOffset.UTC));
            report.picture(image.id());
            report.markdown("**%s** · %s · %s\n\n%s"
                    .formatted(
                            index + 1,
                            time,
                            score.isNumber() ? score + "/100" : "not audited",
                            Markdown.block(
                                    "text", image.details().path("repeat").asText())));
        }
        return "Your latest pictures, newest first";
    }

    private String cancel(Order order, Report report) {
        List<String> unfinished = jobs.unfinished(order.caller().require("jobs to cancel"));
        unfinished.forEach(shift::cancel);
        int count = unfinished.size();
        report.markdown(
                count == 0
                        ? "You have no job to cancel."
                        : "Cancelled %s %s. Pictures that were done are kept."
                                .formatted(count, count == 1 ? "job" : "jobs"));
        return "Done";
    }

    private String set(Order order, Report report) {
        Caller caller = order.caller();
        String user = caller.require("valves");
        Map<String, String> typed = order.command().options();
        List<Valve<?>> shown = typed.isEmpty() ? Valve.forUsers() : valves.saveForUser(user, typed);
        Valves now = valves.forUser(caller.named(), caller.controls());
        now.problems().forEach(report::warn);
        if (!KeyMask.mask(order.request().message()).equals(order.request().message())) {
            report.warn(Planner.KEY_WARNING);
        }
        shown.stream()
                .filter(valve -> !typed.isEmpty() && now.layerOf(valve) == Layer.CONTROLS)
                .forEach(valve -> report.warn(
                        "Your chat controls also set `%s`, and they win. Clear it there to use the saved value."
                                .formatted(valve.name())));
        report.markdown(Markdown.table(
                List.of("valve", "value", "from"),
                shown.stream()
                        .map(valve -> List.of(
                                "`" + valve.name() + "`",
                                now.shown(valve).map(Text::quote).orElse("unset"),
                                now.shown(valve).isPresent()
                                        ? now.layerOf(valve).label()
                                        : ""))
                        .toList()));
        return typed.isEmpty() ? "Your valves" : "Saved";
    }
}
