package dev.easel.job.words;

import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.Conversation;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.backend.llm.Reply;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.job.AcceptedRequest;
import dev.easel.job.JobRequest;
import dev.easel.job.request.RequestResolver;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.PictureName;
import dev.easel.settings.option.Ratio;
import dev.easel.settings.option.Size;
import dev.easel.settings.option.ValueTypes;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Turns a message that is no command into the command that it means. */
@Singleton
public final class PlainWords {
    /** A weaker edit would leave the thing's outline. */
    private static final double STRENGTH_TO_REMOVE = 0.75;

    private final RequestResolver resolver;
    private final Gallery gallery;
    private final ValveService valves;
    private final ValveFiles files;
    private final LanguageModels models;
    private final Turns turns;

    PlainWords(
            RequestResolver resolver,
            Gallery gallery,
            ValveService valves,
            ValveFiles files,
            LanguageModels models,
            Turns turns) {
        this.resolver = resolver;
        this.gallery = gallery;
        this.valves = valves;
        this.files = files;
        this.models = models;
        this.turns = turns;
    }

    /**
     * Where no phrase fits and there is a picture to follow up, it waits for an LLM.
     *
     * @param locate points a command at the picture above it, where the front door knows the chat's branch
     */
    public JobRequest interpret(JobRequest request, UnaryOperator<JobRequest> locate, Progress progress) {
        return new Reading(request, locate, progress, true).command();
    }

    /** By the phrases alone, for a dry run. */
    public JobRequest guess(JobRequest request) {
        return new Reading(request, UnaryOperator.identity(), Progress.silent(new Cancellation()), false).command();
    }

    private final class Reading {
        private final JobRequest request;
        private final UnaryOperator<JobRequest> locate;
        private final Progress progress;
        private final boolean mayAsk;
        private final JobRequest drawing;
        private final Command typed;

        Reading(JobRequest request, UnaryOperator<JobRequest> locate, Progress progress, boolean mayAsk) {
            this.request = request;
            this.locate = locate;
            this.progress = progress;
            this.mayAsk = mayAsk;
            drawing = request.saying(("img " + request.message().strip()).strip());
            typed = drawing.command();
        }

        JobRequest command() {
            if (typed.mode() != Mode.DRAW || typed.has(Option.CONTROLS) || typed.has(Option.REGIONS)) {
                return drawing;
            }
            Intent intent = intent();
            if (intent.action() == Intent.Action.NONE) {
                return request.saying("img");
            }
            if (intent.action() == Intent.Action.DRAW && intent.words().equals(typed.subject())) {
                return drawing;
            }
            // The command is written anew, so its parser will not see what these are about.
            typed.warnings().forEach(progress::warn);
            return request.saying(CommandWriter.writeWithKeys(commandFor(intent)));
        }

        private Intent intent() {
            String words = typed.subject();
            boolean pointed =
                    !request.attachments().pictures().isEmpty() || typed.has(Option.PICTURE) || typed.has(Option.MASK);
            Optional<Intent> known = Phrases.read(words);
            if (pointed) {
                return known.filter(intent -> intent.action() != Intent.Action.DRAW)
                        .orElse(Intent.of(Intent.Action.EDIT, words));
            }
            // Whoever types options or styles is writing a prompt.
            boolean plain = typed.options().isEmpty()
                    && typed.styles().isEmpty()
                    && typed.negative().isEmpty();
            return known.or(() -> mayAsk && plain && followsPicture() ? ask(words) : Optional.empty())
                    .orElse(Intent.of(Intent.Action.DRAW, words));
        }

        private boolean followsPicture() {
            try {
                resolver.accept(locate.apply(request.saying(Mode.DESCRIBE.typed())));
                return true;
            } catch (EaselException none) {
                return false;
            }
        }

        private Valves saved() {
            return valves.forUser(request.caller().named(), request.caller().controls());
        }

        private Optional<LanguageModel> llm() {
            return models.writer(saved(), request.caller().chatModel(), progress.cancellation());
        }

        private Optional<Intent> ask(String words) {
            try {
                return llm().map(model -> ask(model, words));
            } catch (EaselException e) {
                progress.cancellation().check();
                progress.warn("Your message is taken for a new picture, since the LLM could not say what it asks for: "
                        + e.getMessage());
                return Optional.empty();
            }
        }

        private Intent ask(LanguageModel model, String words) {
            try (Permit ignored = turns.toAsk(model, request.caller().user(), progress)) {
                progress.status("Reading your message");
                Reply reply = model.ask(
                        IntentReader.question(words, files), new Conversation(progress, saved(), request.caller(), ""));
                return IntentReader.read(reply, words)
                        .orElseThrow(() -> EaselException.external(
                                "no_answer", "%s named no action that Easel has.".formatted(quote(model.id()))));
            }
        }

        private Command commandFor(Intent intent) {
            Command bare = new Command(Mode.EDIT, typed.options(), typed.styles(), "", typed.negative(), List.of());
            Command about = intent.picture() > 0 && intent.action() != Intent.Action.DRAW && !bare.has(Option.PICTURE)
                    ? bare.with(Option.PICTURE, new PictureName(String.valueOf(intent.picture())))
                    : bare;
            return switch (intent.action()) {
                case DRAW, NONE -> worded(about.withMode(Mode.DRAW), intent.words(), "");
                case EDIT -> worded(about, intent.words(), "");
                case REMOVE -> removal(about, intent);
                case AGAIN -> about.withMode(Mode.AGAIN);
                case VARY -> about.withMode(Mode.VARY);
                case ENLARGE -> about.withMode(Mode.UPSCALE);
                case DESCRIBE -> about.withMode(Mode.DESCRIBE);
                case WIDER, TALLER, SQUARE -> reshaped(about, intent.action());
            };
        }

        /** What editing the picture would mean. Empty where there is none, which the command itself will then say. */
        private Optional<AcceptedRequest> trial(Command edit) {
            try {
                return Optional.of(
                        resolver.accept(locate.apply(request.saying(CommandWriter.write(worded(edit, "it", ""))))));
            } catch (EaselException none) {
                return Optional.empty();
            }
        }

        /** To name a thing to a model that reads descriptions would draw it, unless an LLM rewrites the prompt. */
        private Command removal(Command edit, Intent intent) {
            Optional<Plan> plan =
                    trial(edit).map(accepted -> resolver.read(accepted).plan());
            if (plan.filter(found -> found.capabilities().has(Feature.EDIT_BY_INSTRUCTION))
                    .isPresent()) {
                return worded(edit, intent.words(), "");
            }
            String thing = Intent.isThing(intent.thing()) ? intent.thing() : "";
            boolean wordless = !thing.isEmpty()
                    && trial(edit).map(AcceptedRequest::picture).isPresent()
                    && !(plan.filter(Plan::enhance).isPresent() && mayAsk && llm().isPresent());
            return worded(
                    edit.has(Option.DENOISING) ? edit : edit.with(Option.DENOISING, STRENGTH_TO_REMOVE),
                    wordless ? "" : intent.words(),
                    thing);
        }

        private Command reshaped(Command edit, Intent.Action action) {
            Optional<AcceptedRequest> trial = trial(edit);
            Optional<Source> source = trial.flatMap(resolver::sourceOf);
            Optional<StoredImage> stored = trial.map(AcceptedRequest::picture)
                    .map(id -> gallery.get(request.caller().user(), id));
            Size shape = AspectSteps.after(
                    action, source.map(picture -> picture.size().ratio()).orElse(1.0));
            // An upload has no settings to repeat, and an upscaler takes no other shape.
            boolean repeatable = trial.isEmpty()
                    || stored.filter(image -> !RepeatCommand.isEdit(image)
                                    || (RepeatCommand.modeOf(image) == Mode.EDIT && image.hasSource()))
                            .isPresent();
            Command command = edit.withMode(repeatable ? Mode.AGAIN : Mode.VARY);
            boolean anySize = stored.filter(image -> ValueTypes.engine()
                            .reader()
                            .apply(image.details().path("engine").asText())
                            .filter(engine -> !engine.isCloud())
                            .isPresent())
                    .isPresent();
            return anySize
                    ? command.with(
                            Option.SIZE,
                            AspectSteps.withAreaOf(source.orElseThrow().size(), shape))
                    : command.with(
                            Option.RATIO, new Ratio(shape.width() + ":" + shape.height(), List.of(shape.ratio())));
        }
    }

    private static Command worded(Command command, String subject, String excluded) {
        return new Command(
                command.mode(),
                command.options(),
                command.styles(),
                subject,
                Text.commaList(command.negative(), excluded),
                List.of());
    }
}
