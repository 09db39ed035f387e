package dev.easel.backend.engine.local;

import dev.easel.backend.library.Library;
import dev.easel.backend.library.Models;
import dev.easel.base.Pictures;
import dev.easel.base.home.Environment;
import dev.easel.job.finishing.Finisher;
import dev.easel.job.finishing.Locator;
import dev.easel.language.command.CommandParser;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Source;
import dev.easel.language.plan.ImagePlan;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.Planner;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.TestHomes;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;

/** A local engine with a home of its own, which draws typed commands as a job would. */
public final class LocalStudio implements AutoCloseable {
    private final Environment environment;
    private final LocalEngine engine;
    private Locator locator = (picture, thing) -> new Locator.Found("nothing", List.of());
    Valves valves;
    private RecordedProgress progress = new RecordedProgress();

    public LocalStudio(Path home, Path models, LongSupplier memory) {
        this(home, models, memory, Map.of("EASEL_DEVICE", "cpu"));
    }

    public LocalStudio(Path home, Path models, LongSupplier memory, Map<String, String> variables) {
        environment = TestHomes.offline(
                home, RunningEasel.merged(variables, Map.of("EASEL_MODEL_FOLDERS", models.toString())));
        valves = Valves.DEFAULTS.with(new ValveFiles(environment));
        engine = new LocalEngine(new Library(environment), new InProcessWorker(environment, memory), environment);
    }

    public void findWith(Locator other) {
        locator = other;
    }

    public Plan plan(String command, Optional<Source> source) {
        return new Planner(new Engines(List.of(engine)), valves.models())
                .plan(CommandParser.parse(command).orElseThrow(), source, valves, 1);
    }

    public Drawing draw(String command, Optional<Source> source) {
        progress = new RecordedProgress();
        Plan plan = plan(command, source);
        ImagePlan image = plan.images().get(0);
        engine.prepare(plan.model(), true, plan.valves(), progress);
        DrawRequest request = new DrawRequest(
                plan.model(),
                plan.preset().family(),
                image.subject(),
                image.negative(),
                image.settings(),
                source,
                plan.valves(),
                "user");
        return new Finisher(engine, plan.capabilities(), request, progress).draw(plan.mode(), locator);
    }

    public BufferedImage picture(String command, Optional<Source> source) {
        return Pictures.decode(draw(command, source).png());
    }

    public BufferedImage picture(String command) {
        return picture(command, Optional.empty());
    }

    ModelChoice choice() {
        return new ModelChoice(new Library(environment), valves.models());
    }

    /** Of the last picture. */
    public RecordedProgress progress() {
        return progress;
    }

    public List<Models.Entry> list() {
        Models models = new Models(new Library(environment), new ValveFiles(environment), environment);
        List<Models.Entry> entries = models.list();
        models.close();
        return entries;
    }

    @Override
    public void close() {
        engine.release(Valves.DEFAULTS, progress);
    }
}
