package dev.easel.job.request;

import dev.easel.base.EaselException;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.identity.Caller;
import dev.easel.job.AcceptedRequest;
import dev.easel.job.JobRequest;
import dev.easel.job.prompt.Draft;
import dev.easel.job.prompt.Drafts;
import dev.easel.language.command.Command;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.PlanJson;
import dev.easel.language.presets.Presets;
import dev.easel.language.template.Wildcards;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Looks up what a request builds on: first its names, as it is accepted, and then the things themselves. It calls no LLM or engine. */
@Singleton
public final class RequestResolver {
    private static final String TOO_EARLY = "nothing_yet";

    private final ValveService valves;

    private final Engines engines;
    private final Drafts drafts;
    private final Gallery gallery;
    private final Wildcards wildcards;
    private final Presets presets;
    private final NamedPictures named;

    public RequestResolver(
            ValveService valves,
            Engines engines,
            Drafts drafts,
            Gallery gallery,
            Wildcards wildcards,
            Presets presets,
            NamedPictures named) {
        this.presets = presets;
        this.valves = valves;

        this.engines = engines;
        this.drafts = drafts;
        this.gallery = gallery;
        this.wildcards = wildcards;
        this.named = named;
    }

    /** What {@code POST /api/plan} answers for a command. */
    public PlanJson dryRun(JobRequest request) {
        Command command = request.command();

        if (command.mode() == Mode.SET) {
            ValveService.checkForUser(command.options());
        }
        try {
            return !command.mode().isPlanned()
                    ? PlanJson.bare(command.mode(), List.of())
                    : PlanJson.of(read(accept(request)).plan());
        } catch (EaselException e) {
            // The command is well formed; it only comes too early.
            if (!e.code().equals(TOO_EARLY)) {
                throw e;
            }
            return PlanJson.bare(command.mode(), List.of(e.getMessage()));
        }
    }

    public AcceptedRequest accept(JobRequest request) {
        Caller caller = request.caller();
        Command command = request.command();
        FollowUp.checkText(command, any -> command.mode() != Mode.REFINE);
        return new AcceptedRequest(
                request,
                request.needsDraft() ? draftFor(request) : null,
                request.needsPicture() ? pictureFor(request) : null,
                valves.forUser(caller.named(), caller.controls()).choices(),
                command.mode().isPlanned() ? presets.chosenBy(caller, command).orElse(null) : null);
    }

    private Draft draftFor(JobRequest request) {
        return request.namedPicture().isPresent()
                ? Continuations.draftOf(stored(request, pictureFor(request)), Mode.GO)
                : Optional.ofNullable(request.draft()).orElseGet(() -> lastDraft(request.caller()));
    }

    /** A front door that knows the chat's replies has looked a number up itself. */
    private String pictureFor(JobRequest request) {
        Optional<String> given = Optional.ofNullable(request.picture());
        Supplier<StoredImage> last = () -> lastPicture(request.caller());
        return request.namedPicture()
                .filter(name -> given.isEmpty() || !name.isInReply())
                .map(name -> named.find(name, request.caller(), last))
                .or(() -> given)
                .orElseGet(() -> last.get().id());
    }

    private StoredImage stored(JobRequest request, String id) {
        return notASheet(gallery.get(request.caller().user(), id));
    }

    /** With the settings that the job was accepted with, whatever has been saved since. */
    public ResolvedRequest read(AcceptedRequest accepted) {
        JobRequest request = accepted.request();
        Valves now = valves.forUser(request.caller().named(), request.caller().controls());
        Valves saved = accepted.choices() == null ? now : now.withChoices(accepted.choices());
        Command typed = accepted.preset() == null
                ? request.command()
                : accepted.preset().applyTo(request.command(), request.message());
        if (typed.mode().isInstant()) {
            JobRequest pointed =
                    Optional.ofNullable(accepted.picture()).map(request::about).orElse(request);
            return new FollowUp(
                            pointed, Optional.empty(), Optional.empty(), Optional.empty(), saved, engines, wildcards)
                    .of(typed, null);
        }
        Optional<StoredImage> last = lastOf(accepted);
        List<String> warnings = new ArrayList<>();
        Optional<Source> source = new Sources(gallery, saved).of(request, last, warnings::add);
        JobRequest shown = last.filter(any -> typed.mode() == Mode.DESCRIBE || typed.mode() == Mode.AUDIT)
                .map(image -> request.with(gallery.png(image.id())))
                .orElse(request);
        Optional<String> madeFrom = source.flatMap(any -> Sources.copiedFrom(request, last));
        // These two options concern this command alone, and must not be handed on to the next.
        ResolvedRequest resolved = new FollowUp(shown, last, source, madeFrom, saved, engines, wildcards)
                .of(typed.without(Option.PICTURE).without(Option.MASK).withWarnings(warnings), accepted.draft());
        checkKey(resolved, last);
        return resolved;
    }

    /** The picture that it would start from, whether or not it can be drawn. */
    public Optional<Source> sourceOf(AcceptedRequest accepted) {
        Caller caller = accepted.request().caller();
        return new Sources(gallery, valves.forUser(caller.named(), caller.controls()))
                .of(accepted.request(), lastOf(accepted), warning -> {});
    }

    private Optional<StoredImage> lastOf(AcceptedRequest accepted) {
        return Optional.ofNullable(accepted.picture()).map(id -> stored(accepted.request(), id));
    }

    /** The engine is handed on from an earlier command and its key is not, so the bill would move to the admin unasked. */
    private static void checkKey(ResolvedRequest resolved, Optional<StoredImage> last) {
        Command typed = resolved.request().command();
        Mode mode = typed.mode();
        if (!mode.draws() || mode == Mode.DRAW || mode == Mode.RANDOM || typed.has(Option.ENGINE_ID)) {
            return;
        }
        String engine = resolved.draft()
                .map(Draft::ownKeyFor)
                .or(() -> last.map(Continuations::ownKeyOf))
                .orElse("");
        Plan plan = resolved.plan();
        if (plan.engineId().isCloud() && plan.engineId().id().equals(engine) && !plan.usesOwnKey()) {
            throw EaselException.badInput(
                    "no_key",
                    "That was made with your own key, which Easel does not keep. Add `auth=KEY`, or `ge=%s` to draw on the admin's key."
                            .formatted(engine));
        }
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
                    "bad_value", "That is a contact sheet. Name one of its pictures, as in `pic=2`.");
        }
        return image;
    }
}
