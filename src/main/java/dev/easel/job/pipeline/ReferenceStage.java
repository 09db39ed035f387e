package dev.easel.job.pipeline;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Names;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Home;
import dev.easel.job.reference.Category;
import dev.easel.job.reference.Choice;
import dev.easel.job.reference.References;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.ImagePlan;
import dev.easel.language.plan.ReferencePlanner;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.FamilyProfile;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveFiles;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Gives a picture its references for tone and camera angle. Whatever goes wrong, it is drawn without them, and says so. */
@Singleton
final class ReferenceStage {
    private static final int MOST_NAMED = 20;

    private final Home home;
    private final LanguageModels models;
    private final Turns turns;
    private final ValveFiles files;

    ReferenceStage(Environment environment, LanguageModels models, Turns turns, ValveFiles files) {
        home = environment.home();
        this.models = models;
        this.turns = turns;
        this.files = files;
    }

    /** The plan with its category and both strengths spelled out. Pictures with the same words share the LLM's choice. */
    ImagePlan settle(JobContext context, ImagePlan image) {
        Settings settings = image.settings();
        Optional<String> typed = settings.find(Option.REFERENCE).filter(any -> ReferencePlanner.isUsed(settings));
        if (typed.isEmpty()) {
            return image;
        }
        List<Category> candidates = candidates(context, typed.get());
        boolean spelledOut = candidates.size() == 1
                && settings.find(Option.TONE).isPresent()
                && settings.find(Option.ANGLE).isPresent();
        Choice choice = candidates.isEmpty() || spelledOut
                ? Choice.byWords("", candidates)
                : context.lease()
                        .journal()
                        .computeIfAbsent(
                                "references " + Hashes.sha256(typed.get() + "\n" + image.words()),
                                Choice.class,
                                () -> choose(context, image.words(), candidates));
        boolean none = choice.category().isEmpty();
        Settings settled = settings.toBuilder(settings.size(), settings.seed())
                .set(Option.REFERENCE, none ? "off" : choice.category())
                .set(Option.TONE, none ? null : settings.find(Option.TONE).orElse(choice.tone()))
                .set(Option.ANGLE, none ? null : settings.find(Option.ANGLE).orElse(choice.angle()))
                .build();
        return new ImagePlan(image.subject(), image.styles(), image.negative(), settled, image.label());
    }

    private List<Category> candidates(JobContext context, String typed) {
        List<Category> all = categories(context);
        List<String> names = all.stream().map(Category::name).toList();
        List<String> named = typed.equalsIgnoreCase("auto") ? names : Names.matching(typed, names);
        if (all.isEmpty()) {
            context.reporter()
                    .warn(
                            "There are no references, so `ref=` is ignored. An admin puts a folder of pictures for each category into `references/` in Easel's home folder.");
        } else if (named.isEmpty()) {
            context.reporter()
                    .warn("No category of references is named %s, so `ref=` is ignored. There are %s."
                            .formatted(
                                    quote(typed),
                                    names.stream()
                                            .limit(MOST_NAMED)
                                            .map(Text::quote)
                                            .collect(joining(", "))));
        }
        return all.stream().filter(each -> named.contains(each.name())).toList();
    }

    private List<Category> categories(JobContext context) {
        List<Category> all = Category.in(
                Stream.concat(
                                Stream.of(home.references()).filter(Files::exists),
                                context.valves().find(Valve.REFERENCE_FOLDERS).orElse(List.of()).stream()
                                        .map(home.folder()::resolve))
                        .toList(),
                context.reporter()::warn);
        // The name goes into the command that repeats the picture.
        return all.stream()
                .filter(each ->
                        Option.REFERENCE.type().reader().apply(each.name()).isPresent())
                .toList();
    }

    private Choice choose(JobContext context, String words, List<Category> candidates) {
        try {
            LanguageModel model = models.writer(
                            context.valves(), context.caller().chatModel(), context.cancellation())
                    .orElseThrow(() -> EaselException.external("no_llm", "No LLM is set."));
            try (Permit ignored = turns.toAsk(model, context.caller().user(), context.reporter())) {
                context.reporter().status("Choosing references");
                return Choice.ask(words, candidates, model, files, context.conversation());
            }
        } catch (EaselException e) {
            context.cancellation().check();
            Choice choice = Choice.byWords(words, candidates);
            context.reporter()
                    .warn(e.getMessage()
                            + (choice.category().isEmpty()
                                    ? " No category shares a word with the prompt, so no references are used. Name one with `ref=`."
                                    : " So the references come from %s, at %s%% unless `tone=` or `angle=` says otherwise."
                                            .formatted(quote(choice.category()), Choice.USUAL)));
            return choice;
        }
    }

    /** For settings that {@link #settle} has spelled out. */
    References pick(JobContext context, DrawRequest request) {
        Settings settings = request.settings();
        if (settings.find(Option.TONE).isEmpty()) {
            return References.NONE;
        }
        // A cloud's family states no limit, and its engine warns by itself.
        int most = context.resolved()
                .models()
                .familyCalled(request.family())
                .map(FamilyProfile::editPictures)
                .filter(count -> count > 0)
                .orElse(Integer.MAX_VALUE);
        return categories(context).stream()
                .filter(each -> settings.find(Option.REFERENCE).equals(Optional.of(each.name())))
                .findFirst()
                .map(category -> References.pick(
                        category,
                        settings.find(Option.TONE).orElse(0),
                        settings.find(Option.ANGLE).orElse(0),
                        settings.seed(),
                        most - attached(request).size(),
                        context.reporter()::warn))
                .orElse(References.NONE);
    }

    /** They follow the user's own pictures. */
    static DrawRequest with(References references, DrawRequest request) {
        if (references.used().isEmpty()) {
            return request;
        }
        List<BufferedImage> pictures = new ArrayList<>(attached(request));
        String prompt = references.instruct(request.prompt(), pictures.size());
        pictures.addAll(references.pictures());
        return new DrawRequest(
                request.model(),
                request.family(),
                prompt,
                request.negative(),
                request.settings(),
                Optional.of(new Source(
                        pictures.get(0), request.source().flatMap(Source::mask), pictures.subList(1, pictures.size()))),
                request.valves(),
                request.user());
    }

    private static List<BufferedImage> attached(DrawRequest request) {
        return request.source().stream()
                .flatMap(source -> Stream.concat(Stream.of(source.picture()), source.references().stream()))
                .toList();
    }
}
