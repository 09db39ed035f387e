package dev.easel.toy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.app.manual.Manual;
import dev.easel.base.Json;
import dev.easel.base.home.Environment;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Topic;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engines;
import dev.easel.language.engine.Settings;
import dev.easel.language.metadata.Infotext;
import dev.easel.language.metadata.Recipes;
import dev.easel.language.plan.Plan;
import dev.easel.language.plan.Planner;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.ValveService;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestEngines;
import dev.easel.testing.TestHomes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import javax.imageio.ImageIO;

/** What follows from {@link ToyPlugin}'s declarations. {@link ToyPluginTest} runs each public method. */
public final class ToyChecks {
    private final Environment environment = TestHomes.offline(Path.of("target/planning"));
    private final ModelData models = new ModelData(new ValveFiles(environment));
    private final Engines engines = TestEngines.of(environment);

    private Plan plan(String message, Valves valves) {
        return new Planner(engines, models)
                .plan(CommandParser.parse(message).orElseThrow(), Optional.empty(), valves, 1);
    }

    private static Settings settings(Plan plan) {
        return plan.images().get(0).settings();
    }

    public void theOptionIsParsedInEverySpelling() {
        for (String typed : new String[] {"blu=7", "blueness=7", "--blu 7"}) {
            Plan plan = plan("img ge=w sky " + typed, Valves.DEFAULTS);

            assertThat(settings(plan).find(ToyPlugin.BLUE)).contains(7);
            assertThat(plan.images().get(0).subject()).isEqualTo("sky");
        }
    }

    public void aValueThatItCannotTakeStaysInThePrompt() {
        Plan plan = plan("img ge=w a sign, blu=sky", Valves.DEFAULTS);

        assertThat(plan.images().get(0).subject()).isEqualTo("a sign, blu=sky");
        assertThat(plan.warnings()).singleElement().asString().contains("blu");
    }

    public void itHasAValveThatATypedValueBeats() {
        Valves saved = Valves.DEFAULTS.with(
                Layer.ENVIRONMENT,
                ValveService.readEnvironment(new Environment(Map.of("EASEL_BLUENESS", "9", "EASEL_ENGINE", "wash"))));

        assertThat(Valve.forUsers()).extracting(Valve::name).contains("blueness");
        assertThat(settings(plan("img sky", saved)).find(ToyPlugin.BLUE)).contains(9);
        assertThat(settings(plan("img blu=3 sky", saved)).find(ToyPlugin.BLUE)).contains(3);
    }

    public void helpListsBoth() {
        Manual manual = new Manual(models);

        assertThat(manual.overview()).contains("`blu`", "How blue the wash is");
        assertThat(manual.topic(Topic.ENGINES)).contains("wash");
    }

    public void anEngineThatLacksItWarns() {
        Plan plan = plan("img ge=f blu=7 sky", Valves.DEFAULTS);

        assertThat(plan.warnings()).singleElement().asString().contains("Forge", "blu");
        assertThat(settings(plan).find(ToyPlugin.BLUE)).isEmpty();
    }

    public void theEngineDrawsWithItAndThePictureRemembers() throws IOException {
        Plan plan = plan("img ge=w sz=33 blu=200 paper=\"rough rag\" sky", Valves.DEFAULTS);
        DrawRequest request =
                new DrawRequest(plan.model(), "", "sky", "", settings(plan), Optional.empty(), plan.valves(), "user");
        String repeat = CommandWriter.write(RepeatCommand.of(plan, plan.images().get(0)));

        Drawing drawing = engines.get(plan.engineId()).draw(request, new RecordedProgress());
        byte[] png = Infotext.stamp(drawing, request, repeat);

        assertThat(drawing.size()).hasToString("30x30");
        assertThat(ImageIO.read(new ByteArrayInputStream(png)).getRGB(0, 0) & 0xffffff)
                .isEqualTo(200);
        assertThat(settings(plan).engineOptions()).isEqualTo(Map.of("paper", "rough rag"));
        assertThat(settings(plan(repeat, Valves.DEFAULTS))).isEqualTo(settings(plan));
        assertThat(Json.read(Json.write(settings(plan)), Settings.class)).isEqualTo(settings(plan));
        assertThat(new String(png, StandardCharsets.ISO_8859_1)).contains("Blueness: 200");
        // Without Easel's own chunk, as after another tool has saved it.
        Command read =
                Recipes.find(Infotext.stamp(drawing, request, "")).orElseThrow().command();
        assertThat(read.get(ToyPlugin.BLUE)).contains(200);
    }

    public void theEngineBringsItsValveErrorsAndHealthCheck() {
        assertThat(Valve.named("wash_url").orElseThrow().adminOnly()).isTrue();
        assertThatThrownBy(() -> Backend.require(ToyPlugin.SERVER, Valves.DEFAULTS, environment))
                .hasMessageContainingAll("Wash", "EASEL_WASH_URL");
        assertThat(engines.all().stream().filter(engine -> engine.id().equals(ToyPlugin.WASH)))
                .singleElement()
                .satisfies(engine -> assertThat(engine.check(Valves.DEFAULTS)).hasSize(1));
    }
}
