package dev.easel.backend.gpu;

import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LlmServer;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Settings;
import dev.easel.language.plan.Plan;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The one owner of a card. It gives out turns, and it alone unloads: an LLM for a picture, and an image model for an LLM.
 * Nothing is unloaded during another's turn.
 */
public final class Gpu {
    private static final Logger LOG = Logger.getLogger(Gpu.class);
    private static final int LONGEST_WAIT_SECONDS = 30;
    private static final int WAIT_SECONDS_TO_CLEAR = 10;
    private static final long FIRST_PAUSE_MILLIS = 5;
    private static final long LONGEST_PAUSE_MILLIS = 150;

    /** A family's figure is for one megapixel. */
    private static final double MEGAPIXEL = 1024 * 1024;

    private static final double GB_PER_FURTHER_MEGAPIXEL = 2;

    /** What an LLM takes beyond its files, for its context and its work. */
    private static final long LLM_OVERHEAD = 1_500_000_000L;

    private final FairSemaphore turns = new FairSemaphore(1);
    private final Function<Valves, List<LlmServer>> llms;
    private final Engines engines;
    private final Environment environment;
    private volatile @Nullable Thread inTurn;

    /** The engine that drew last, while it may hold the card. */
    private volatile @Nullable Holder holder;

    /** @param harmless the chat models that were found not to need its room */
    private record Holder(GpuEngine engine, Valves valves, Set<String> harmless) {}

    /** @param llms the servers whose models lie on this card */
    Gpu(Function<Valves, List<LlmServer>> llms, Engines engines, Environment environment) {
        this.llms = llms;
        this.engines = engines;
        this.environment = environment;
    }

    Permit enter(String user, Progress progress) {
        return noted(turns.enter(user, progress));
    }

    private Permit noted(Permit turn) {
        inTurn = Thread.currentThread();
        return () -> {
            inTurn = null;
            turn.close();
        };
    }

    /** In this thread's turn, or else in one that is free now. False, with nothing done, during another's. */
    private boolean inTurn(Runnable work) {
        try (Permit turn = Thread.currentThread().equals(inTurn)
                ? () -> {}
                : turns.tryEnter().map(this::noted).orElse(null)) {
            if (turn != null) {
                work.run();
            }
            return turn != null;
        }
    }

    public boolean isBusy() {
        return turns.isBusy();
    }

    /**
     * Returns once the LLMs are off the card, or with a warning: trouble with their server never stops a picture.
     *
     * @param judge the model that will audit the picture. It stays if the picture is known to fit beside it
     */
    public void beforeDrawing(Plan plan, Settings picture, Optional<LanguageModel> judge, Progress progress) {
        Valves valves = plan.valves();
        if (llms.apply(valves).isEmpty()
                || !(engines.get(plan.engineId()) instanceof GpuEngine engine)
                || !engine.usesGpu(valves)) {
            return;
        }
        holder = new Holder(engine, valves, ConcurrentHashMap.newKeySet());
        int seconds = Math.min(LONGEST_WAIT_SECONDS, valves.get(Valve.GENERATION_TIMEOUT));
        inTurn(() -> atEachServer(valves, "were not unloaded", progress, (server, loaded) -> {
            List<LlmServer.Loaded> idle = loaded.stream()
                    .filter(model -> !willAudit(server, model, judge))
                    .toList();
            boolean judgeStays = idle.size() < loaded.size()
                    && fitsAfterUnloading(idle, engine, plan, picture, progress.cancellation());
            unload(server, judgeStays ? idle : loaded, seconds, progress)
                    .ifPresent(left -> progress.warn(
                            "%s still held %s after %s s, perhaps for another chat. The picture is drawn beside it."
                                    .formatted(server.title(), left, seconds)));
        }));
    }

    /** Unloads the image model if the judge needs its room. The judge would otherwise run slowly, on the CPU. */
    public void beforeLooking(Plan plan, LanguageModel judge, Progress progress) {
        Valves valves = plan.valves();
        if (engines.get(plan.engineId()) instanceof GpuEngine engine
                && (valves.get(Valve.EXTREME_VRAM_CLEANUP)
                        ? engine.usesGpu(valves)
                        : judge.usesGpu() && crowdsOut(engine, judge.name(), valves, progress.cancellation()))) {
            inTurn(() -> engine.release(valves, progress));
        }
    }

    /** Whether {@link #beforeChat} has anything to find out. It contacts no server. */
    public boolean mayCrowd(String chatModel) {
        Holder last = holder;
        return last != null && !last.harmless.contains(chatModel);
    }

    /** Unloads the idle image model if a chat's model needs its room. Each is weighed once after a picture. */
    public void beforeChat(String chatModel) {
        Holder last = holder;
        Progress silent = Progress.silent(new Cancellation());
        try {
            inTurn(() -> {
                if (last != null
                        && last.harmless.add(chatModel)
                        && crowdsOut(last.engine, chatModel, last.valves, silent.cancellation())) {
                    holder = null;
                    last.engine.release(last.valves, silent);
                }
            });
        } catch (EaselException e) {
            LOG.debugf("The GPU was not handed to a chat's model: %s", e.getMessage());
        }
    }

    /** Unloads everything. False, with nothing done, while a job has its turn. */
    public boolean clear(Valves valves, Progress progress) {
        return inTurn(() -> {
            atEachServer(
                    valves,
                    "were not unloaded",
                    progress,
                    (server, loaded) -> unload(server, loaded, WAIT_SECONDS_TO_CLEAR, progress)
                            .ifPresent(left -> progress.warn("%s keeps %s until its chats have their answers."
                                    .formatted(server.title(), left))));
            engines(valves).forEach(engine -> engine.release(valves, progress));
        });
    }

    /**
     * Gives each LLM server on the card with the models that it has loaded.
     *
     * @param failure ends the warning "Its models", for a server that cannot be asked
     */
    public void atEachServer(
            Valves valves, String failure, Progress progress, BiConsumer<LlmServer, List<LlmServer.Loaded>> work) {
        for (LlmServer server : llms.apply(valves)) {
            try {
                work.accept(server, server.loaded(progress.cancellation()));
            } catch (EaselException e) {
                progress.cancellation().check();
                if (server.isExpected()) {
                    progress.warn("%s's models %s. %s".formatted(server.title(), failure, e.getMessage()));
                }
            }
        }
    }

    /** Those that draw on the card. Engines that share a server count once. */
    public List<GpuEngine> engines(Valves valves) {
        Map<String, GpuEngine> byServer = new LinkedHashMap<>();
        for (Engine engine : engines.all()) {
            Optional<Backend.Service> server = EnginePlugin.of(engine.id()).server();
            if (engine instanceof GpuEngine own
                    && (server.isEmpty()
                            || Backend.find(server.get(), valves, environment).isPresent())) {
                byServer.putIfAbsent(
                        server.map(Backend.Service::title).orElse(engine.id().id()), own);
            }
        }
        return byServer.values().stream()
                .filter(engine -> engine.usesGpu(valves))
                .toList();
    }

    /** A judge that is already partly on the CPU shows that the GPU is full. */
    private static boolean willAudit(LlmServer server, LlmServer.Loaded loaded, Optional<LanguageModel> judge) {
        return loaded.isOnGpu()
                && !loaded.isSplit()
                && judge.filter(model -> model.usesGpu()
                                && model.declaresVision().orElse(true)
                                && server.isSameModel(model.name(), loaded.name()))
                        .isPresent();
    }

    /** No when in doubt: loading the judge again costs seconds, and running out of memory costs the picture. */
    private static boolean fitsAfterUnloading(
            List<LlmServer.Loaded> idle, GpuEngine engine, Plan plan, Settings picture, Cancellation cancellation) {
        long freed = idle.stream().mapToLong(LlmServer.Loaded::vram).sum();
        return !plan.valves().get(Valve.EXTREME_VRAM_CLEANUP)
                && engine.gpuMemory(plan.valves())
                        .flatMap(memory -> needed(engine, plan, picture, cancellation)
                                .filter(bytes -> memory.free() + memory.held() + freed >= bytes))
                        .isPresent();
    }

    private static Optional<Long> needed(GpuEngine engine, Plan plan, Settings picture, Cancellation cancellation) {
        double megapixels = picture.size().pixels() / MEGAPIXEL;
        // An edit's own picture is not at hand here, and the family's figure has room for one.
        return Optional.of(new DrawRequest(
                        plan.model(), plan.preset().family(), "", "", picture, Optional.empty(), plan.valves(), ""))
                .filter(request -> !plan.mode().repaints() && !picture.followsPictures())
                .flatMap(request -> engine.gpuBytesFor(request, cancellation))
                .or(() -> plan.preset().vramGb().stream()
                        .mapToObj(gb -> Math.round(1e9 * (gb + GB_PER_FURTHER_MEGAPIXEL * Math.max(0, megapixels - 1))))
                        .findFirst());
    }

    private boolean crowdsOut(GpuEngine engine, String llm, Valves valves, Cancellation cancellation) {
        return engine.gpuMemory(valves)
                .filter(memory -> memory.held() > 0)
                .filter(memory -> llms.apply(valves).stream()
                        .filter(server -> server.loaded(cancellation).stream()
                                .noneMatch(model -> server.isSameModel(model.name(), llm)))
                        .flatMap(server -> server.sizeOf(llm, cancellation).stream())
                        .anyMatch(size -> size + LLM_OVERHEAD > memory.free()))
                .isPresent();
    }

    /**
     * Waits until those on the card are gone. A server keeps a model until its requests have ended.
     *
     * @return the quoted names of any that are still there at the limit
     */
    private static Optional<String> unload(
            LlmServer server, List<LlmServer.Loaded> models, int seconds, Progress progress) {
        List<String> names = models.stream()
                .filter(LlmServer.Loaded::isOnGpu)
                .map(LlmServer.Loaded::name)
                .toList();
        if (names.isEmpty()) {
            return Optional.empty();
        }
        progress.status("Unloading " + String.join(", ", names));
        names.forEach(name -> server.unload(name, progress.cancellation()));
        long deadline = System.nanoTime() + Duration.ofSeconds(seconds).toNanos();
        for (long pause = FIRST_PAUSE_MILLIS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS)) {
            Optional<String> left = server.loaded(progress.cancellation()).stream()
                    .map(LlmServer.Loaded::name)
                    .filter(names::contains)
                    .reduce((first, next) -> first + ", " + next);
            if (left.isEmpty() || System.nanoTime() - deadline > 0) {
                return left.map(Text::quote);
            }
            progress.cancellation().sleep(Duration.ofMillis(pause));
        }
    }
}
