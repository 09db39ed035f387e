package dev.easel.app.health;

import static dev.easel.base.Text.quote;

import dev.easel.app.health.Finding.State;
import dev.easel.backend.http.BackendClient;
import dev.easel.backend.http.Call;
import dev.easel.backend.llm.Conversation;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.backend.llm.VisionSupport;
import dev.easel.base.AtomicFiles;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.store.Database;
import dev.easel.job.event.SetupAdvice;
import dev.easel.job.retention.Limits;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Engines;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Backend.Service;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Tries everything that a job depends on, with the admin's valves. */
@Singleton
public final class Checkup {
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final long LITTLE_SPACE = 5_000_000_000L;

    private final Environment environment;
    private final ValveService valveService;
    private final BackendClient client;
    private final LanguageModels models;
    private final VisionSupport vision;
    private final Engines engines;
    private final Database database;
    private final Gallery gallery;
    private final Limits limits;
    private final SetupAdvice advice;
    private final FilterCheckup filter;

    Checkup(
            Environment environment,
            ValveService valveService,
            BackendClient client,
            LanguageModels models,
            VisionSupport vision,
            Engines engines,
            Database database,
            Limits limits,
            Gallery gallery,
            SetupAdvice advice,
            FilterCheckup filter) {
        this.filter = filter;
        this.advice = advice;
        this.environment = environment;
        this.valveService = valveService;
        this.client = client;
        this.models = models;
        this.vision = vision;
        this.engines = engines;
        this.database = database;
        this.gallery = gallery;
        this.limits = limits;
    }

    /** All at once, so that servers that do not answer are waited for together. */
    public List<Finding> run() {
        Valves valves = valveService.forServer();
        Map<String, Function<String, Finding>> checks = new LinkedHashMap<>();
        Stream.concat(
                        Service.forLanguageModels().stream(),
                        EnginePlugin.all().stream().flatMap(plugin -> plugin.server().stream()))
                .forEach(service ->
                        checks.put(service.title().replaceFirst("^The ", ""), name -> backend(name, service, valves)));
        checks.put("LLM", name -> writer(name, valves));
        checks.put("Vision model", name -> viewer(name, valves));

        checks.put("Content filter", name -> filter.run(name, valves));
        checks.put("Disk", this::disk);
        checks.put("Storage", this::storage);
        checks.put(
                "Valves",
                name -> valves.problems().isEmpty()
                        ? new Finding(name, State.OK, "All are valid.")
                        : new Finding(name, State.WARNING, String.join(" ", valves.problems())));
        List<Supplier<List<Finding>>> all = new ArrayList<>();
        checks.forEach((name, check) -> all.add(() -> List.of(attempt(name, check))));
        engines.all().forEach(engine -> all.add(() -> engine(engine, valves)));
        all.add(() -> advice.recent().stream()
                .map(text -> new Finding("Advice", State.OFF, "A job in the last day was told: " + text))
                .toList());
        all.add(() -> limits.freshNotices().values().stream()
                .map(notice -> new Finding("Deleting", State.WARNING, notice))
                .toList());
        List<CompletableFuture<List<Finding>>> pending = all.stream()
                .map(check -> CompletableFuture.supplyAsync(check, work -> new Thread(work, "checkup").start()))
                .toList();
        return pending.stream()
                .map(CompletableFuture::join)
                .flatMap(List::stream)
                .toList();
    }

    private static Finding attempt(String name, Function<String, Finding> check) {
        try {
            return check.apply(name);
        } catch (EaselException e) {
            return new Finding(name, State.FAILED, e.getMessage());
        }
    }

    private Finding backend(String name, Service service, Valves valves) {
        Optional<Backend> found = Backend.find(service, valves, environment)
                .filter(backend -> backend.configured() || backend.key().isPresent() || usesOllama(service, valves));
        if (found.isEmpty()) {
            Valve<?> missing = Backend.find(service, valves, environment)
                    .flatMap(backend -> service.keyValve())
                    .orElse(service.urlValve());
            return new Finding(name, State.OFF, "Not set up. To use it, set `%s`.".formatted(missing.variable()));
        }
        client.send(Call.get(found.get(), service.probe()), PATIENCE, new Cancellation())
                .json();
        return new Finding(
                name, State.OK, "Answers at %s.".formatted(quote(found.get().url())));
    }

    private static boolean usesOllama(Service service, Valves valves) {
        return service.equals(Service.OLLAMA)
                && Stream.of(Valve.LLM, Valve.VISION_LLM)
                        .anyMatch(valve -> valves.find(valve).orElse("").startsWith("ollama:"));
    }

    private Finding writer(String name, Valves valves) {
        StringBuilder advice = new StringBuilder("None is set, so prompts are enhanced only by a chat's own model. ");
        return models.writer(valves, "", new Cancellation(), advice::append)
                .map(model -> models.doubtAbout(model)
                        .map(doubt -> new Finding(name, model.usesGpu() ? State.FAILED : State.WARNING, doubt))
                        .orElse(new Finding(
                                name,
                                State.OK,
                                quote(model.id())
                                        + (model.isAutomatic() ? " is chosen, since none is set." : " is there."))))
                .orElseGet(() -> new Finding(name, State.OFF, advice.toString()));
    }

    private Finding viewer(String name, Valves valves) {
        String mend = "Set one that sees, as in `EASEL_VISION_LLM=ollama:gemma3:4b`.";
        Predicate<LanguageModel> sees =
                model -> vision.canSee(model, valves, new Conversation(Progress.silent(new Cancellation()), false));
        return models.viewer(valves, "", new Cancellation())
                .map(model -> sees.test(model)
                        ? model
                        : models.spareViewer(valves, new Cancellation()).orElse(model))
                .map(model -> sees.test(model)
                        ? new Finding(name, State.OK, quote(model.id()) + " can see.")
                        : new Finding(
                                name,
                                State.WARNING,
                                "%s cannot see, so only the embedded judge audits. %s"
                                        .formatted(quote(model.id()), mend)))
                .orElse(new Finding(
                        name,
                        State.OFF,
                        "None is set, so pictures are audited by the embedded judge and a chat's own model. " + mend));
    }

    private static List<Finding> engine(Engine engine, Valves valves) {
        try {
            return engine.check(valves).stream()
                    .map(health ->
                            new Finding(health.name(), health.isWell() ? State.OK : State.WARNING, health.detail()))
                    .toList();
        } catch (EaselException e) {
            return List.of(new Finding("Engine " + engine.id().id(), State.FAILED, e.getMessage()));
        }
    }

    private Finding disk(String name) {
        Path folder = environment.home().folder();
        try {
            Path probe = environment.home().cache().resolve("checkup");
            AtomicFiles.write(probe, new byte[4096]);
            Files.deleteIfExists(probe);
            long free = Files.getFileStore(folder).getUsableSpace();
            String found = "%s are free in %s.".formatted(Text.bytes(free), quote(folder.toString()));
            return free >= LITTLE_SPACE
                    ? new Finding(name, State.OK, found)
                    : new Finding(
                            name,
                            State.WARNING,
                            found
                                    + " A model's converted weights need several GB. Free some space, or set `retention_days`.");
        } catch (IOException e) {
            throw EaselException.cannotWrite("to " + quote(folder.toString()), e);
        }
    }

    private Finding storage(String name) {
        gallery.check();
        return database.answers()
                ? new Finding(
                        name,
                        State.OK,
                        (database.isShared() ? "PostgreSQL" : "SQLite") + " and the pictures' store answer.")
                : new Finding(name, State.FAILED, "The database does not answer. Check its server and `EASEL_DB_URL`.");
    }
}
