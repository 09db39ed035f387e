package dev.easel.job.request;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.data.gallery.StoredImage;
import dev.easel.job.JobRequest;
import dev.easel.job.prompt.Draft;
import dev.easel.language.command.Command;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.EngineOptions;
import dev.easel.language.plan.LoraTags;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.language.template.Wildcards;
import dev.easel.settings.valves.Valves;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Joins a command with the prompt or picture that it goes on from, and plans it.
 *
 * @param last the stored picture that it goes on from
 * @param madeFrom the stored picture of which the source is a copy
 */
record FollowUp(
        JobRequest request,
        Optional<StoredImage> last,
        Optional<Source> source,
        Optional<String> madeFrom,
        Valves saved,
        Engines engines,
        Wildcards wildcards) {
    ResolvedRequest of(Command command, @Nullable Draft draft) {
        return switch (command.mode()) {
            case GO, REFINE -> continuing(command, requireNonNull(draft));
            case AGAIN -> again(command, last.orElseThrow());
            case AUDIT ->
                last.map(image -> audit(command, image)).orElseGet(() -> resolve(command, Optional.empty(), ""));
            case EDIT, UPSCALE, DETAIL -> repaint(command);
            case VARY -> vary(command);
            default -> resolve(command, Optional.empty(), "");
        };
    }

    private ResolvedRequest again(Command command, StoredImage image) {
        if (RepeatCommand.isEdit(image) && source.isEmpty()) {
            throw EaselException.badInput(
                    "cannot_repeat",
                    "That picture is an edit whose source was not kept. Attach the picture that it started from, and send `img:again`.");
        }
        Command fresh = Continuations.withNewSeed(
                RepeatCommand.isEdit(image) ? command.withMode(RepeatCommand.modeOf(image)) : command);
        return continuing(fresh, Continuations.draftOf(image, Mode.AGAIN));
    }

    private ResolvedRequest vary(Command command) {
        Variation variation = Variation.of(command);
        ResolvedRequest repainted = repaint(variation.byStrength(command));
        Capabilities model = repainted.plan().capabilities();
        return model.has(Feature.EDIT_BY_INSTRUCTION) && !model.has(Feature.EDIT_STRENGTH)
                ? repaint(variation.byInstruction(command))
                : repainted;
    }

    private ResolvedRequest audit(Command command, StoredImage image) {
        JsonNode english = image.details().path(image.details().has("translated") ? "prompt" : "words");
        return resolve(command, Optional.of(Continuations.draftOf(image, Mode.AUDIT)), english.asText());
    }

    private ResolvedRequest repaint(Command command) {
        if (last.isEmpty()) {
            boolean wordless =
                    request.command().mode() != Mode.EDIT && command.subject().isEmpty();
            return resolve(wordless ? saying(command, "a sharp, detailed picture") : command, Optional.empty(), "");
        }
        Draft draft = Continuations.draftOf(last.get(), command.mode());
        if (command.subject().isEmpty() && command.styles().isEmpty()) {
            return continuing(command, draft);
        }
        Command edit = saying(command, Escapes.add(draft.loraTags()) + "\n" + command.subject());
        return resolve(
                edit.withOptions(Continuations.overlaid(draft.options(), command)), Optional.empty(), draft.prompt());
    }

    private static Command saying(Command command, String subject) {
        return new Command(
                command.mode(), command.options(), command.styles(), subject, command.negative(), command.warnings());
    }

    private ResolvedRequest continuing(Command command, Draft draft) {
        ResolvedRequest plain = resolve(Continuations.of(command, draft, Set.of()), Optional.of(draft), "");
        if (EngineOptions.only(String.join(" ", draft.loraTags(), command.styles(), command.subject()), any -> true)
                .isEmpty()) {
            return plain;
        }
        // Only the plan can tell a workflow's own options from words.
        Set<String> own = plain.plan().capabilities().ownOptions();
        checkText(request.command(), own::contains);
        return plain.planFor(Continuations.of(command, draft, own), saved);
    }

    private ResolvedRequest resolve(Command command, Optional<Draft> draft, String earlierPrompt) {
        ResolvedRequest resolved = new ResolvedRequest(
                request, command, draft, source, earlierPrompt, madeFrom, saved, engines, wildcards, Optional.empty());
        return command.mode().isPlanned() ? resolved.planFor(command, saved) : resolved;
    }

    static void checkText(Command command, Predicate<String> isOwnOption) {
        boolean hasText = !LoraTags.without(
                        EngineOptions.without(command.subject() + " " + command.styles(), isOwnOption))
                .isEmpty();
        if ((command.mode() == Mode.GO || command.mode() == Mode.AGAIN) && hasText) {
            throw EaselException.badInput(
                    "bad_value",
                    "`%s` takes only options, and draws the prompt as it is. To change the words, use `img:refine`."
                            .formatted(command.mode().typed()));
        }
        if (command.mode() == Mode.REFINE && !hasText && command.negative().isEmpty()) {
            throw EaselException.badInput("no_subject", "Say what to change, as in `img:refine make it night`.");
        }
    }
}
