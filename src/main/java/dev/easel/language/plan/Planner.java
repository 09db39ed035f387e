package dev.easel.language.plan;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.language.command.Command;
import dev.easel.language.command.Mode;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Source;
import dev.easel.language.template.Wildcards;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.AllowedModels;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Preset;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Makes a {@link Plan} of a command, the valves, the engine's capabilities and the model's preset. */
public final class Planner {
    public static final String KEY_WARNING =
            "If the key that you typed still shows above, this chat keeps it. Delete that message.";

    private static final int ATTEMPTS_FOR_MIN_SCORE = 3;
    private static final int PERFECT = 100;

    private final Engines engines;
    private final ModelData models;

    private final Wildcards wildcards;

    /** Knows only the starter set of lists. */
    public Planner(Engines engines, ModelData models) {
        this(engines, models, Wildcards.starterSetOnly());
    }

    public Planner(Engines engines, ModelData models, Wildcards wildcards) {
        this.wildcards = wildcards;
        this.engines = engines;
        this.models = models;
    }

    /**
     * Contacts no server, unless a template draws from the engine's LoRAs.
     *
     * @param source the attached picture, or the one to repaint
     * @param saved the user's and the admin's layers
     * @param randomSeed used when no seed is set, so that planning again gives the same plan
     * @throws EaselException when the command cannot be run
     */
    public Plan plan(Command typed, Optional<Source> source, Valves saved, long randomSeed) {
        return plan(typed, source, saved, randomSeed, Set.of());
    }

    /** @param skipped the places, from 0, of pictures to leave out */
    public Plan plan(Command typed, Optional<Source> source, Valves saved, long randomSeed, Set<Integer> skipped) {
        Variants variants = new Variants(DefaultWorkflow.applyTo(typed, saved), saved, wildcards, randomSeed);
        Command command = variants.shared();
        Valves chosen = saved.without(Valve.WORKFLOW).with(Layer.COMMAND, command.options());
        Route route = Route.ofWorkflow(command, models).orElseGet(() -> Route.of(chosen, models, this::isInstalled));
        EngineId engine = route.engine();
        Capabilities capabilities = engines.get(engine).describe(route.model(), command.get(Option.WORKFLOW), models);
        Command reclaimed =
                ReferencePlanner.withoutIdleStrengths(EngineOptions.reclaimed(typed, capabilities.ownOptions()), saved);
        if (!reclaimed.equals(typed)) {
            return plan(reclaimed, source, saved, randomSeed, skipped);
        }
        capabilities.model().ifPresent(model -> AllowedModels.check(model, chosen, models, "Choose one with `mdl=`."));
        Preset preset = models.presetFor(capabilities.model(), capabilities.base());
        Map<String, String> presetValues = new HashMap<>(preset.values(
                engine.id(),
                capabilities.has(Feature.ON_GPU),
                command.mode() == Mode.EDIT
                        && capabilities.has(Feature.EDIT_BY_INSTRUCTION)
                        && !command.has(Option.DENOISING)));
        capabilities.nativeSize().ifPresent(size -> presetValues.put(Valve.SIZE.name(), size.toString()));
        if (capabilities.has(Feature.WORKFLOW)) {
            // Its author has chosen a negative prompt already.
            presetValues.remove(Valve.NEGATIVE_PROMPT.name());
        }
        Valves valves = withRequestKey(command, engine, chosen).with(Layer.PRESET, presetValues);

        Set<String> warnings = new LinkedHashSet<>(command.warnings());
        warnings.removeIf(new EngineOptions(capabilities.ownOptions())::outdates);
        warnings.addAll(saved.problems());
        models.problems().forEach(problem -> warnings.add("An admin must correct a file of models. " + problem));
        if (!command.withoutSecrets().equals(command)) {
            warnings.add(KEY_WARNING);
        }
        List<Variants.Variant> pictures = variants.expand(
                valves.get(Valve.MAX_IMAGES), () -> engines.get(engine).loras(valves, new Cancellation()));
        warnings.addAll(variants.warnings());
        boolean audit = command.mode().draws() && valves.get(Valve.AUDIT);
        Plan.Retries retries = retries(command, valves, engine, pictures.size(), warnings);
        List<ImagePlan> images = new ArrayList<>();
        Composition composition = new Composition(engine, capabilities, source, warnings);
        for (Variants.Variant expanded : pictures) {
            Variants.Variant picture =
                    new Variants.Variant(composition.settle(expanded.command()), expanded.seed(), expanded.label());
            Valves own = withRequestKey(
                    picture.command(),
                    engine,
                    valves.with(Layer.COMMAND, picture.command().options()));
            try {
                images.add(image(
                        picture,
                        capabilities,
                        new SettingsPlanner(picture.command(), source, own, engine, capabilities, warnings)));
            } catch (EaselException e) {
                throw Variants.explained(e, variants.warnings());
            }
        }
        boolean negativeWorks = capabilities.has(Feature.NEGATIVE_PROMPT)
                && images.stream().anyMatch(image -> isGuided(image, capabilities));
        if (negativeWorks
                && images.stream()
                        .anyMatch(image -> !isGuided(image, capabilities)
                                && !image.negative().isEmpty())) {
            warnings.add("`--no` has no effect on the pictures whose `cs` is 1 or less.");
        }
        if (!command.mode().draws() && variants.columns() > 0) {
            warnings.add("`%s` writes one prompt, so it takes the sweep's first combination."
                    .formatted(command.mode().typed()));
        }
        boolean enhance = switch (command.mode()) {
            case GO, UPSCALE, DETAIL -> false;
            case PROMPT -> command.get(Option.ENHANCE).orElse(true);
            default -> valves.get(Valve.ENHANCE);
        };
        return new Plan(
                command.mode(),
                engine,
                capabilities,
                route.model().isPresent() || capabilities.has(Feature.WORKFLOW),
                preset,
                enhance,
                audit,
                retries,
                negativeWorks,
                without(skipped, images),
                List.copyOf(warnings),
                valves,
                variants.template(),
                variants.columns());
    }

    private static List<ImagePlan> without(Set<Integer> skipped, List<ImagePlan> images) {
        List<ImagePlan> left = IntStream.range(0, images.size())
                .filter(place -> !skipped.contains(place))
                .mapToObj(images::get)
                .toList();
        if (left.isEmpty() || left.size() + skipped.size() > images.size()) {
            throw EaselException.badInput(
                    "bad_request",
                    "`skip` takes places from 0 to %s, and must leave a picture.".formatted(images.size() - 1));
        }
        return left;
    }

    /** The subject and styles as one text, expanded and without LoRA tags, for a command whose words are not a prompt. */
    public String words(Command command, Valves saved, long randomSeed) {
        Map<String, String> seedOnly = new HashMap<>(command.options());
        seedOnly.keySet().retainAll(Set.of(Option.SEED.longName()));
        Command first = new Variants(command.withOptions(seedOnly), saved, wildcards, randomSeed)
                .expand(saved.get(Valve.MAX_IMAGES), List::of)
                .get(0)
                .command();
        return LoraTags.without(Text.commaList(first.subject(), first.styles()));
    }

    private static boolean isGuided(ImagePlan image, Capabilities capabilities) {
        return Optional.ofNullable(image.settings().cfg())
                .map(cfg -> cfg > 1)
                .orElse(!capabilities.has(Feature.UNGUIDED));
    }

    private boolean isInstalled(String name) {
        return engines.get(EngineId.LOCAL).has(name, models);
    }

    private static ImagePlan image(Variants.Variant picture, Capabilities capabilities, SettingsPlanner settings) {
        Command command = picture.command();
        long seed = picture.seed();
        LoraTags loras = new LoraTags();
        EngineOptions own = new EngineOptions(capabilities.ownOptions());
        UnaryOperator<String> words = text -> CommaWeights.withPoints(loras.takeFrom(own.takeFrom(text)));
        String styles = words.apply(command.styles());
        String subject = words.apply(command.subject());
        String negative = words.apply(command.negative());
        if (subject.isEmpty() && styles.isEmpty() && !command.has(Option.REGIONS)) {
            throw EaselException.badInput(
                    "no_subject",
                    "There is nothing to draw. Add a subject, as in `%s a fox`, or let `img:r` pick one."
                            .formatted(command.mode().typed()));
        }
        if (!capabilities.has(Feature.STYLE)) {
            styles = Text.commaList(
                    styles,
                    command.get(Option.STYLE).map(style -> style + " style").orElse(""));
        }
        return new ImagePlan(
                subject, styles, negative, settings.plan(seed, loras.found(), own.found()), picture.label());
    }

    private static Plan.Retries retries(
            Command command, Valves valves, EngineId engine, int count, Set<String> warnings) {
        int cap = valves.get(Valve.MAX_IMAGES);
        int best = command.get(Option.BEST).orElse(1);

        // An admin's default must not multiply someone's bill.
        int minScore =
                engine.isCloud() && !valves.layerOf(Valve.MIN_SCORE).isPersonal() ? 0 : valves.get(Valve.MIN_SCORE);
        int attempts = command.has(Option.BEST) || minScore == 0 ? best : Math.min(ATTEMPTS_FOR_MIN_SCORE, cap / count);
        if (attempts > 1 && !valves.get(Valve.AUDIT)) {
            warnings.add(
                    "`best` and `min_score` need the audit, which is off, so each picture is drawn once. Add `+a`.");
            attempts = 1;
        }
        return new Plan.Retries(attempts, minScore > 0 ? minScore : PERFECT);
    }

    /** {@code auth=} is the key of whichever engine the request goes to. */
    private static Valves withRequestKey(Command command, EngineId engine, Valves valves) {
        Map<String, String> options = new HashMap<>(command.options());
        EnginePlugin.of(engine)
                .server()
                .flatMap(Backend.Service::keyValve)
                .filter(valve -> !valve.adminOnly())
                .ifPresent(valve -> command.get(Option.AUTH).ifPresent(key -> options.put(valve.name(), key)));
        return valves.with(Layer.COMMAND, options);
    }
}
