package dev.easel.toy;

import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Health;
import dev.easel.language.engine.Settings;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.ValueTypes;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** All that a new engine and a new option take. The engine paints one shade of blue. */
public final class ToyPlugin implements EnginePlugin {
    static final Option<Integer> BLUE = Option.of(ValueTypes.integer(0, 255), "blu blueness", "How blue the wash is")
            .valve()
            .pngField("Blueness")
            .build();
    static final EngineId WASH = EngineId.of("wash", "Wash", false, "w");
    static final Backend.Service SERVER =
            Backend.Service.of("Wash", new Backend.Address(Valve.address("wash_url", "The address of Wash")), "/ping");

    @Override
    public EngineId id() {
        return WASH;
    }

    @Override
    public List<Option<?>> options() {
        return List.of(BLUE);
    }

    @Override
    public Optional<Backend.Service> server() {
        return Optional.of(SERVER);
    }

    @Override
    public Engine create(Services services) {
        return new Wash();
    }

    private static final class Wash implements Engine {
        @Override
        public EngineId id() {
            return WASH;
        }

        @Override
        public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
            return new Capabilities(model, Set.of(Feature.SEED), Capabilities.multiplesOf(10))
                    .withOptions(BLUE)
                    .withOwnOptions(Set.of("paper"));
        }

        @Override
        public Drawing draw(DrawRequest request, Progress progress) {
            Settings settings = request.settings();
            BufferedImage picture = TestPictures.painted(
                    settings.width(),
                    settings.height(),
                    (x, y) -> settings.find(BLUE).orElse(0));
            return new Drawing(Pictures.png(picture), settings.size(), "", settings.seed());
        }

        @Override
        public List<Health> check(Valves valves) {
            return List.of(new Health("Paint", true, "There is enough."));
        }
    }
}
