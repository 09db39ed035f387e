package dev.easel.job.request;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.Command;
import dev.easel.command.CommandParser;
import dev.easel.command.Escapes;
import dev.easel.command.Mode;
import dev.easel.command.Option;
import dev.easel.engine.Engines;
import dev.easel.engine.Source;
import dev.easel.gallery.Gallery;
import dev.easel.gallery.StoredImage;
import dev.easel.identity.Caller;
import dev.easel.job.AcceptedRequest;
import dev.easel.job.JobRequest;
import dev.easel.picture.Decoder;
import dev.easel.picture.Pixels;
import dev.easel.plan.EngineOptions;
import dev.easel.plan.LoraTags;
import dev.easel.presets.Presets;
import dev.easel.prompt.Draft;
import dev.easel.prompt.Drafts;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.template.Wildcards;
import dev.easel.valves.ModelData;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveFiles;
import dev.easel.valves.ValveService;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Reads requests, and looks up what they build on. It calls no LLM or engine. */
@Singleton
@SuppressWarnings("deprecation")
public final class RequestResolver implements dev.easel.job.Orders {
    private static final String TOO_EARLY = "nothing_yet";

    private final ValveService valves;
    private final ValveFiles files;
    private final Engines engines;
    private final Drafts drafts;
    private final Gallery gallery;
    private final Wildcards wildcards;
    private final Presets presets;

    public RequestResolver(
            ValveService valves,
            ValveFiles files,
            Engines engines,
            Drafts drafts,
            Gallery gallery,
            Wildcards wildcards,
            Presets presets) {
        this.presets = presets;
        this.valves = valves;
        this.files = files;
        this.engines = engines;
        this.drafts = drafts;
        this.gallery = gallery;
        this.wildcards = wildcards;
    }

    /** What {@code POST /api/plan} answers for a command. */
    @Override
    public ObjectNode dryRun(JobRequest request) {
        Command command = request.command();
        ObjectNode bare =
                Json.object().put("command", true).put("mode", command.mode().id());
        bare.putArray("images");
        ArrayNode warnings = bare.putArray("warnings");
        if (command.mode() == Mode.SET) {
            ValveService.checkForUser(command.options());
        }
        try {
            return !command.mode().isPlanned()
                    ? bare
                    : read(accept(request)).plan().toJson();
        } catch (EaselException e) {
            // The command is well formed; it only comes too early.
            if (!e.code().equals(TOO_EARLY)) {
                throw e;
            }
            warnings.add(e.getMessage());
            return bare;
        }
    }

    public AcceptedRequest accept(JobRequest request) {
        Caller caller = request.caller();
        checkText(request.command(), any -> request.command().mode() != Mode.REFINE);
        return new AcceptedRequest(
                request,
                request.needsDraft() ? Optional.ofNullable(request.draft()).orElseGet(() -> lastDraft(caller)) : null,
                request.needsPicture()
                        ? Optional.ofNullable(request.picture())
                                .orElseGet(() -> lastPicture(caller).id())
                        : null,
                valves.forUser(caller.named(), caller.controls()).choices(),
                request.command().mode().isPlanned()
                        ? presets.chosenBy(caller, request.command()).orElse(null)
                        : null);
    }

    /** With the settings that the job was accepted with, whatever has been saved since. */
    public ResolvedRequest read(AcceptedRequest accepted) {
        ResolvedRequest resolved = lookUp(accepted);
        return accepted.choices() == null
                ? resolved
                : resolved.with(resolved.saved().withChoices(accepted.choices()));
    }

    private ResolvedRequest lookUp(AcceptedRequest accepted) {
        JobRequest request = accepted.request();
        Supplier<StoredImage> last =
                () -> notASheet(gallery.get(request.caller().user(), requireNonNull(accepted.picture())));
        Command typed = accepted.preset() == null
                ? request.command()
                : accepted.preset().applyTo(request.command(), request.message());
        List<String> warnings = new ArrayList<>();
        Optional<Source> source =
                request.attachments().pictures().isEmpty() || !typed.mode().draws()
                        ? Optional.empty()
                        : Optional.of(request.attachments()
                                .decode(
                                        valves.forUser(
                                                        request.caller().named(),
                                                        request.caller().controls())
                                                .get(Valve.MAX_MEGAPIXELS),
                                        typed.mode() == Mode.UPSCALE || typed.mode() == Mode.DETAIL,
                                        warnings::add));
        Command command = typed.withWarnings(warnings);
        return switch (command.mode()) {
            case GO, REFINE -> continuing(request, command, requireNonNull(accepted.draft()), source);
            case AGAIN -> again(request, command, last.get(), source);
            case DESCRIBE ->
                resolve(
                        accepted.picture() == null
                                ? request
                                : request.with(gallery.png(last.get().id())),
                        command,
                        Optional.empty(),
                        source,
                        "");
            case AUDIT ->
                accepted.picture() == null
                        ? resolve(request, command, Optional.empty(), source, "")
                        : auditLast(request, command, last.get());
            case EDIT, UPSCALE, DETAIL ->
                source.map(picture -> repaintAttached(request, command, picture))
                        .orElseGet(() -> repaintLast(request, command, last.get()));
            default -> resolve(request, command, Optional.empty(), source, "");
        };
    }

    private ResolvedRequest again(JobRequest request, Command command, StoredImage last, Optional<Source> attached) {
        if (CommandParser.parse(last.details().path("repeat").asText())
                .filter(repeat -> repeat.mode().repaints())
                .isPresent()) {
            throw EaselException.badInput(
                    "cannot_repeat",
                    "The last picture was an edit, and Easel does not keep what it started from. Attach that picture, and send the command in its DETAILS without `sd=`.");
        }
        // A seed saved as a valve would give the same picture again.
        Command fresh = command.has(Option.SEED) ? command : command.with(Option.SEED, -1L);
        return continuing(request, fresh, Continuations.draftOf(last, Mode.AGAIN), attached);
    }

    private ResolvedRequest auditLast(JobRequest request, Command command, StoredImage last) {
        String english = last.details()
                .path(last.details().has("translated") ? "prompt" : "words")
                .asText();
        return resolve(
                request.with(gallery.png(last.id())),
                command,
                Optional.of(Continuations.draftOf(last, Mode.AUDIT)),
                Optional.empty(),
                english);
    }

    private ResolvedRequest repaintAttached(JobRequest request, Command command, Source picture) {
        boolean wordless = command.mode() != Mode.EDIT && command.subject().isEmpty();
        Command worded = wordless
                ? new Command(
                        command.mode(),
                        command.options(),
                        command.styles(),
                        "a sharp, detailed picture",
                        command.negative(),
                        command.warnings())
                : command;
        return resolve(request, worded, Optional.empty(), Optional.of(picture), "");
    }

    private ResolvedRequest repaintLast(JobRequest request, Command command, StoredImage last) {
        Draft draft = Continuations.draftOf(last, command.mode());
        Optional<Source> source = Optional.of(
                new Source(Pixels.opaque(Decoder.decode(gallery.png(last.id()))), Optional.empty(), List.of()));
        if (command.subject().isEmpty() && command.styles().isEmpty()) {
            return continuing(request, command, draft, source);
        }
        Command edit = new Command(
                command.mode(),
                Continuations.overlaid(draft.options(), command),
                command.styles(),
                Escapes.add(draft.loraTags()) + "\n" + command.subject(),
                command.negative(),
                command.warnings());
        return resolve(request, edit, Optional.empty(), source, draft.prompt());
    }

    private ResolvedRequest continuing(JobRequest request, Command command, Draft draft, Optional<Source> source) {
        Function<Set<String>, ResolvedRequest> knowing =
                own -> resolve(request, Continuations.of(command, draft, own), Optional.of(draft), source, "");
        ResolvedRequest plain = knowing.apply(Set.of());
        if (EngineOptions.only(String.join(" ", draft.loraTags(), command.styles(), command.subject()), any -> true)
                .isEmpty()) {
            return plain;
        }
        // Only the plan can tell a workflow's own options from words.
        Set<String> own = plain.plan().capabilities().ownOptions();
        checkText(command, own::contains);
        return knowing.apply(own);
    }

    private ResolvedRequest resolve(
            JobRequest request, Command command, Optional<Draft> draft, Optional<Source> source, String earlierPrompt) {
        Caller caller = request.caller();
        return new ResolvedRequest(
                request,
                command,
                draft,
                source,
                earlierPrompt,
                valves.forUser(caller.named(), caller.controls()),
                new ModelData(files),
                engines,
                wildcards);
    }

    private Draft lastDraft(Caller caller) {
        return caller.named()
                .flatMap(user -> drafts.find(user, caller.chat()))
                .orElseThrow(() ->
                        EaselException.badInput(TOO_EARLY, "This chat has no prompt yet. Start with `img:p a fox`."));
    }

    private StoredImage lastPicture(Caller caller) {
        return caller.named()
                .flatMap(user -> gallery.lastShown(user, caller.chat()))
                .orElseThrow(() -> EaselException.badInput(
                        TOO_EARLY, "This chat has no picture yet. Draw one with `img a fox`, or attach one."));
    }

    private static StoredImage notASheet(StoredImage image) {
        if (image.details().has("sheet")) {
            throw EaselException.badInput(
                    "bad_value", "That is a contact sheet. Choose one of its pictures in the gallery.");
        }
        return image;
    }

    private static void checkText(Command command, Predicate<String> isOwnOption) {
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
