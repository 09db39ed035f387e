package dev.easel.job.service;

import static dev.easel.support.Text.quote;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.KeyMask;
import dev.easel.command.Topic;
import dev.easel.gallery.Gallery;
import dev.easel.gallery.StoredImage;
import dev.easel.identity.Caller;
import dev.easel.identity.Passes;
import dev.easel.job.JobStore;
import dev.easel.job.event.JobReporter;
import dev.easel.job.pipeline.ModelReplies;
import dev.easel.job.request.ResolvedRequest;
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
    private final JobNode node;
    private final Passes passes;
    private final ModelReplies models;
    private final ValveFiles files;

    InstantReplies(
            ValveService valves,
            ValveFiles files,
            Gallery gallery,
            JobStore jobs,
            JobNode node,
            Passes passes,
            ModelReplies models) {
        this.models = models;
        this.passes = passes;
        this.gallery = gallery;
        this.jobs = jobs;
        this.node = node;
        this.valves = valves;
        this.files = files;
    }

    String answer(ResolvedRequest resolved, JobReporter reporter) {
        return switch (resolved.command().mode()) {
            case HELP -> help(resolved, reporter);
            case SET -> set(resolved, reporter);
            case HISTORY -> history(resolved, reporter);
            case CANCEL -> cancel(resolved, reporter);
            case MODELS -> models.list(resolved, reporter);
            case LINK -> {
                reporter.link(passes.newLink(resolved.caller()));
                yield "The link works once, within %s minutes. Whoever opens it is signed in as you."
                        .formatted(Passes.LINK_LIFETIME.toMinutes());
            }
            default -> throw new IllegalArgumentException(resolved.command() + " goes through the queue");
        };
    }

    private String help(ResolvedRequest resolved, JobReporter reporter) {
        String typed = resolved.command().subject();
        Optional<Topic> topic = Topic.named(typed);
        if (topic.isEmpty() && !typed.isEmpty()) {
            reporter.warn("The manual has no topic %s.%s"
                    .formatted(
                            quote(typed),
                            Text.didYouMean(
                                    typed,
                                    Stream.of(Topic.values()).map(Topic::id).toList())));
        }
        Manual manual = new Manual(new ModelData(files));
        reporter.markdown(topic.map(manual::topic).orElseGet(manual::overview));
        Valves current = resolved.saved();
        reporter.cite(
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

    private String history(ResolvedRequest resolved, JobReporter reporter) {
        List<StoredImage> latest = gallery.list(resolved.caller().require("history"), Ids.NEWEST, PICTURES_IN_HISTORY)
                .items();
        if (latest.isEmpty()) {
            reporter.markdown("You have no pictures yet. Try `img a fox`.");
        }
        for (int index = 0; index < latest.size(); index++) {
            StoredImage image = latest.get(index);
            JsonNode score = image.details().at("/audit/score");
            String time = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT)
                    .format(image.created().atZone(ZoneOffset.UTC));
            reporter.picture(image.id());
            reporter.markdown("**%s** · %s · %s\n\n%s"
                    .formatted(
                            index + 1,
                            time,
                            score.isNumber() ? score + "/100" : "not audited",
                            Markdown.block(
                                    "text", image.details().path("repeat").asText())));
        }
        return "Your latest pictures, newest first";
    }

    private String cancel(ResolvedRequest resolved, JobReporter reporter) {
        List<String> unfinished = jobs.unfinished(resolved.caller().require("jobs to cancel"));
        unfinished.forEach(node::cancel);
        int count = unfinished.size();
        reporter.markdown(
                count == 0
                        ? "You have no job to cancel."
                        : "Cancelled %s %s. Pictures that were done are kept."
                                .formatted(count, count == 1 ? "job" : "jobs"));
        return "Done";
    }

    private String set(ResolvedRequest resolved, JobReporter reporter) {
        Caller caller = resolved.caller();
        String user = caller.require("valves");
        Map<String, String> typed = resolved.command().options();
        List<Valve<?>> shown = typed.isEmpty() ? Valve.forUsers() : valves.saveForUser(user, typed);
        Valves now = valves.forUser(caller.named(), caller.controls());
        now.problems().forEach(reporter::warn);
        if (!KeyMask.mask(resolved.request().message())
                .equals(resolved.request().message())) {
            reporter.warn(Planner.KEY_WARNING);
        }
        shown.stream()
                .filter(valve -> !typed.isEmpty() && now.layerOf(valve) == Layer.CONTROLS)
                .forEach(valve -> reporter.warn(
                        "Your chat controls also set `%s`, and they win. Clear it there to use the saved value."
                                .formatted(valve.name())));
        reporter.markdown(Markdown.table(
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
