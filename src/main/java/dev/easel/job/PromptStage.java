package dev.easel.job;

import static dev.easel.support.Text.quote;

import dev.easel.audit.Verdict;
import dev.easel.command.Command;
import dev.easel.command.Mode;
import dev.easel.command.Option;
import dev.easel.engine.Feature;
import dev.easel.llm.LanguageModel;
import dev.easel.llm.LanguageModels;
import dev.easel.plan.ImagePlan;
import dev.easel.prompt.Brief;
import dev.easel.prompt.Draft;
import dev.easel.prompt.Drafts;
import dev.easel.prompt.PromptWriter;
import dev.easel.prompt.Written;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/** Gets each picture its prompt. Whenever the LLM lets it down, it keeps the user's words and says so. */
@Singleton
final class PromptStage {
    private static final String NO_LLM = "no LLM is set, and this chat's model is out of Easel's reach. "
            + "An admin turns it on with the `llm` valve, as in `EASEL_LLM=ollama:gemma3:4b`.";

    private final LanguageModels models;
    private final PromptWriter writer;
    private final Drafts drafts;
    private final Turns turns;

    PromptStage(LanguageModels models, PromptWriter writer, Drafts drafts, Turns turns) {
        this.models = models;
        this.writer = writer;
        this.drafts = drafts;
        this.turns = turns;
    }

    Wording write(Run run, ImagePlan image) {
        Optional<Draft> draft = run.order().draft();
        if (draft.isPresent()) {
            boolean stillAbsent =
                    draft.get().absenceWritten() && draft.get().negative().equals(image.negative());
            return new Wording(
                    image.words(),
                    stillAbsent && !run.plan().negativeWorks(),
                    "The earlier prompt, word for word.",
                    Duration.ZERO);
        }
        // A model that edits by description needs the whole scene, not just the change.
        String earlier = followsInstructions(run) ? "" : run.order().earlierPrompt();
        String typed = Text.commaList(image.words(), earlier);
        if (!run.plan().enhance()) {
            return new Wording(typed, false, "As typed: enhancement is off.", Duration.ZERO);
        }
        long start = System.nanoTime();
        try {
            Brief brief = brief(run, image, earlier.isEmpty() ? image.words() : earlier);
            run.lease().offerTurn();
            return ask(
                    run,
                    brief,
                    "Writing the prompt",
                    "Enhanced",
                    model -> earlier.isEmpty()
                            ? writer.enhance(brief, model, run.conversation())
                            : writer.refine(brief, image.words(), model, run.conversation()));
        } catch (EaselException e) {
            run.cancellation().check();
            run.report().warn("The prompt is not enhanced, so your words stand as typed: " + e.getMessage());
            return new Wording(typed, false, "As typed: not enhanced.", Report.since(start));
        }
    }

    /** @throws EaselException when the LLM gives nothing usable; the last prompt then stands */
    Wording refine(Run run, ImagePlan image) {
        String change = run.order().typedWords();
        Brief brief = brief(run, image, image.words());
        try {
            return ask(
                    run,
                    brief,
                    "Revising the prompt",
                    "Revised",
                    model -> writer.refine(brief, change.isEmpty() ? "none" : change, model, run.conversation()));
        } catch (EaselException e) {
            throw new EaselException(e.kind(), e.code(), "The prompt is unchanged: " + e.getMessage());
        }
    }

    Wording retry(Run run, ImagePlan image, Wording last, Verdict verdict) {
        // Someone who switched enhancement off, or typed img:go, wants these very words.
        if (!run.plan().enhance() || verdict.failures().isEmpty()) {
            return new Wording(last.prompt(), last.absenceWritten(), last.origin(), Duration.ZERO);
        }
        try {
            Brief brief = brief(run, image, last.prompt());
            return ask(
                    run,
                    brief,
                    "Rewriting the prompt from what failed",
                    "Rewritten after the audit",
                    model -> writer.retry(brief, verdict.failures(), model, run.conversation()));
        } catch (EaselException e) {
            run.cancellation().check();
            run.report().warn("The next attempt has a new seed but the same prompt: " + e.getMessage());
            return last;
        }
    }

    /** What the engine is given. Naming an excluded thing to a CLIP model would draw it, so only clouds are told. */
    static String forEngine(Run run, ImagePlan image, Wording wording) {
        if (image.negative().isEmpty() || run.plan().negativeWorks() || wording.absenceWritten()) {
            return wording.prompt();
        }
        if (run.plan().engine().isCloud()) {
            return wording.prompt().replaceFirst("\\.$", "") + ". Avoid: " + image.negative() + ".";
        }
        run.report()
                .warn(
                        ("`--no` could not leave out %s: this model has no negative prompt at these settings, and no LLM wrote the prompt. "
                                        + "Set `cs` above 1, or turn enhancement on.")
                                .formatted(quote(image.negative())));
        return wording.prompt();
    }

    void remember(Run run, ImagePlan image, Wording wording) {
        // An edit's words and options describe a change, which img:go could not draw on its own.
        if (run.plan().mode().repaints()) {
            return;
        }
        // The user has read and steered a refined prompt, so it counts as their own words.
        String words = run.plan().mode() == Mode.REFINE ? wording.prompt() : ownWords(run, image);
        Command kept = run.order()
                .command()
                .withoutSecrets()
                .without(Option.ENHANCE)
                .without(Option.DEBUG)
                .without(Option.COUNT)
                .without(Option.BEST);
        Draft draft = new Draft(
                wording.prompt(),
                words,
                image.negative(),
                wording.absenceWritten(),
                image.settings().loraTags(),
                (run.plan().capabilities().has(Feature.STYLE) ? kept : kept.without(Option.STYLE)).options());
        run.caller().named().ifPresent(user -> drafts.save(user, run.caller().chat(), draft));
    }

    static String ownWords(Run run, ImagePlan image) {
        return run.order().draft().map(Draft::words).orElse(image.words());
    }

    private static Brief brief(Run run, ImagePlan image, String words) {
        // A prompt that is only shown may be pasted anywhere, so its exclusions are always worked in.
        boolean leftToNegative = run.plan().negativeWorks() && run.plan().mode().draws();
        return new Brief(
                words,
                leftToNegative ? "" : image.negative(),
                followsInstructions(run) ? "edit" : run.plan().preset().dialect());
    }

    private static boolean followsInstructions(Run run) {
        return run.plan().mode().repaints() && run.plan().capabilities().has(Feature.EDIT_BY_INSTRUCTION);
    }

    private Wording ask(Run run, Brief brief, String activity, String done, Function<LanguageModel, Written> call) {
        LanguageModel model = models.writer(run.valves(), run.caller().chatModel(), run.cancellation())
                .orElseThrow(() -> EaselException.external("no_llm", NO_LLM));
        try (Turnstile.Turn ignored = turns.forModel(model, run.caller().user(), run.report())) {
            run.report().status(activity);
            long start = System.nanoTime();
            Written written = call.apply(model);
            boolean translated =
                    !written.language().isEmpty() && !written.language().equalsIgnoreCase("English");
            String origin =
                    "%s by %s%s.".formatted(done, quote(model.id()), translated ? ", from " + written.language() : "");
            return new Wording(written.prompt(), !brief.absent().isEmpty(), origin, Report.since(start));
        }
    }
}
