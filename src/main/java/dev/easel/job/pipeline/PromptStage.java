package dev.easel.job.pipeline;

import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.inference.diffusion.text.PromptSchedule;
import dev.easel.job.audit.Verdict;
import dev.easel.job.event.JobReporter;
import dev.easel.job.filter.ContentFilter;
import dev.easel.job.prompt.Brief;
import dev.easel.job.prompt.Draft;
import dev.easel.job.prompt.Drafts;
import dev.easel.job.prompt.PromptWriter;
import dev.easel.job.prompt.Written;
import dev.easel.language.command.Command;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Feature;
import dev.easel.language.plan.EngineOptions;
import dev.easel.language.plan.ImagePlan;
import dev.easel.settings.option.Option;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/** Gets each picture its prompt. Whenever the LLM lets it down, it keeps the user's words and says so. */
@Singleton
record PromptStage(
        LanguageModels models,
        PromptWriter writer,
        Drafts drafts,
        Turns turns,
        ReferenceStage references,
        ContentFilter filter) {

    /** Like a prompt, they are the LLM's to choose, before the GPU goes to the engine. */
    ImagePlan withReferences(JobContext context, ImagePlan image) {
        return references.settle(context, image);
    }

    /** Before the prompt is shown, kept or drawn. */
    void check(JobContext context, ImagePlan image, FinalPrompt finalPrompt) {
        filter.forJob(context.resolved(), context.reporter())
                .prompt(image, finalPrompt.prompt(), context.conversation());
    }

    FinalPrompt write(JobContext context, ImagePlan image) {
        Optional<Draft> draft = context.resolved().draft();
        if (draft.isPresent()) {
            boolean stillAbsent =
                    draft.get().absenceWritten() && draft.get().negative().equals(image.negative());
            return new FinalPrompt(
                    image.words(),
                    stillAbsent && !context.plan().negativeWorks(),
                    "The earlier prompt, word for word.",
                    Duration.ZERO);
        }
        // A model that edits by description needs the whole scene, not just the change.
        String earlier = followsInstructions(context) ? "" : context.resolved().earlierPrompt();
        String typed = Text.commaList(image.words(), earlier);
        if (!context.plan().enhance()) {
            return new FinalPrompt(typed, false, "As typed: enhancement is off.", Duration.ZERO);
        }
        if (typed.isEmpty()
                || (context.plan().capabilities().has(Feature.PROMPT_EDITING) && PromptSchedule.isUsedIn(typed))) {
            String reason = typed.isEmpty() ? "only the regions have prompts" : "an LLM would undo its `[…]` or `AND`";
            return new FinalPrompt(typed, false, "As typed: " + reason + ".", Duration.ZERO);
        }
        long start = System.nanoTime();
        try {
            Brief brief = brief(context, image, earlier.isEmpty() ? image.words() : earlier);
            context.lease().yieldIfDue();
            return ask(
                    context,
                    brief,
                    "Writing the prompt",
                    "Enhanced",
                    model -> earlier.isEmpty()
                            ? writer.enhance(brief, model, context.conversation())
                            : writer.refine(brief, image.words(), model, context.conversation()));
        } catch (EaselException e) {
            context.cancellation().check();
            context.reporter().warn("The prompt is not enhanced: " + e.getMessage());
            return new FinalPrompt(typed, false, "As typed: not enhanced.", JobReporter.since(start));
        }
    }

    /** @throws EaselException when the LLM gives nothing usable; the last prompt then stands */
    FinalPrompt refine(JobContext context, ImagePlan image) {
        String change = EngineOptions.without(
                context.resolved().expandTypedWords(),
                context.plan().capabilities().ownOptions()::contains);
        Brief brief = brief(context, image, image.words());
        try {
            return ask(
                    context,
                    brief,
                    "Revising the prompt",
                    "Revised",
                    model -> writer.refine(brief, change.isEmpty() ? "none" : change, model, context.conversation()));
        } catch (EaselException e) {
            throw new EaselException(e.kind(), e.code(), "The prompt is unchanged: " + e.getMessage());
        }
    }

    FinalPrompt retry(JobContext context, ImagePlan image, FinalPrompt last, Verdict verdict) {
        // Someone who switched enhancement off, or typed img:go, wants these very words.
        if (!context.plan().enhance()
                || verdict.failures().isEmpty()
                || last.prompt().isEmpty()
                || PromptSchedule.isUsedIn(last.prompt())) {
            return new FinalPrompt(last.prompt(), last.absenceWritten(), last.origin(), Duration.ZERO);
        }
        try {
            Brief brief = brief(context, image, last.prompt());
            return ask(
                    context,
                    brief,
                    "Rewriting the prompt from what failed",
                    "Rewritten after the audit",
                    model -> writer.retry(brief, verdict.failures(), model, context.conversation()));
        } catch (EaselException e) {
            context.cancellation().check();
            context.reporter().warn("The next attempt has a new seed but the same prompt: " + e.getMessage());
            return last;
        }
    }

    /** What the engine is given. Naming an excluded thing to a CLIP model would draw it, so only clouds are told. */
    static String forEngine(JobContext context, ImagePlan image, FinalPrompt finalPrompt) {
        if (image.negative().isEmpty() || context.plan().negativeWorks() || finalPrompt.absenceWritten()) {
            return finalPrompt.prompt();
        }
        if (context.plan().engineId().isCloud()) {
            return finalPrompt.prompt().replaceFirst("\\.$", "") + ". Avoid: " + image.negative() + ".";
        }
        context.reporter()
                .warn(
                        ("`--no` could not leave out %s: this model has no negative prompt at these settings, and no LLM wrote the prompt. "
                                        + "Set `cs` above 1, or turn enhancement on.")
                                .formatted(quote(image.negative())));
        return finalPrompt.prompt();
    }

    void remember(JobContext context, ImagePlan image, FinalPrompt finalPrompt) {
        // An edit's words and options describe a change, which img:go could not draw on its own.
        if (context.plan().mode().repaints()) {
            return;
        }
        // The user has read and steered a refined prompt, so it counts as their own words.
        String words = context.plan().mode() == Mode.REFINE ? finalPrompt.prompt() : ownWords(context, image);
        Command kept = context.resolved()
                .command()
                .withoutSecrets()
                .without(Option.ENHANCE)
                .without(Option.DEBUG)
                .without(Option.COUNT)
                .without(Option.BEST);
        Draft draft = new Draft(
                finalPrompt.prompt(),
                words,
                image.negative(),
                finalPrompt.absenceWritten(),
                image.settings().inlineOptions(),
                image.withoutAppliedStyles(kept).options(),
                ownKeyFor(context));
        context.caller()
                .named()
                .ifPresent(user -> drafts.save(
                        user, context.caller().chat(), context.reporter().job(), draft));
    }

    /** Refining draws nothing, and so hands on what the earlier prompt had. */
    private static String ownKeyFor(JobContext context) {
        if (context.plan().usesOwnKey()) {
            return context.plan().engineId().id();
        }
        return context.resolved()
                .draft()
                .filter(any -> context.plan().mode() == Mode.REFINE)
                .map(Draft::ownKeyFor)
                .orElse("");
    }

    static String ownWords(JobContext context, ImagePlan image) {
        return context.resolved().draft().map(Draft::words).orElse(image.words());
    }

    private static Brief brief(JobContext context, ImagePlan image, String words) {
        // A prompt that is only shown may be pasted anywhere, so its exclusions are always worked in.
        boolean leftToNegative =
                context.plan().negativeWorks() && context.plan().mode().draws();
        return new Brief(
                words,
                leftToNegative ? "" : image.negative(),
                followsInstructions(context) ? "edit" : context.plan().preset().dialect());
    }

    private static boolean followsInstructions(JobContext context) {
        return context.plan().mode().repaints()
                && context.plan().capabilities().has(Feature.EDIT_BY_INSTRUCTION)
                && context.plan().images().get(0).settings().strength() == null;
    }

    private FinalPrompt ask(
            JobContext context, Brief brief, String activity, String done, Function<LanguageModel, Written> call) {
        StringBuilder advice = new StringBuilder("there is no LLM. ");
        LanguageModel model = models.writer(
                        context.valves(), context.caller().chatModel(), context.cancellation(), advice::append)
                .orElseThrow(() -> EaselException.external("no_llm", advice.toString()));
        try (Permit ignored = turns.toAsk(model, context.caller().user(), context.reporter())) {
            context.reporter().status(activity);
            long start = System.nanoTime();
            Written written = call.apply(model);
            boolean translated =
                    !written.language().isEmpty() && !written.language().equalsIgnoreCase("English");
            String origin =
                    "%s by %s%s.".formatted(done, quote(model.id()), translated ? ", from " + written.language() : "");
            return new FinalPrompt(
                    written.prompt(), !brief.absent().isEmpty(), origin, JobReporter.since(start), translated);
        }
    }
}
