package dev.easel.language.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.EaselException;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.engine.Feature;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valves;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class CommandPropertiesTest {
    private static final List<String> PIECES = List.of(
            "cat",
            "é",
            "猫",
            "🦊",
            ",",
            "\"",
            "“",
            "”",
            "7\"",
            "{",
            "}",
            "|",
            "\\",
            "\\\\",
            "\n",
            "\u00a0",
            "--",
            "—",
            "-",
            "--no",
            "+h",
            "-p",
            "-a",
            "\\-p",
            "\\--",
            "\\sd=1",
            "<lora:ink:0.8>",
            "<lora:a b:unet=1:te=0.5>",
            "<lora:",
            ">",
            "<[",
            "__a(",
            ")__",
            "(fog:1.3)",
            "$5",
            "#",
            "E=mc2",
            "help",
            "?",
            "ar=16:9",
            "ar=random",
            "sz=520x300",
            "--seed 7",
            "stp=9",
            "cs=1",
            "cs=7,5",
            "dcs=2",
            "smp=d2m",
            "sch=k",
            "stl=v",
            "hr=1.5",
            "n=2",
            "mdl=ds8",
            "mdl=\"a b\"",
            "auth=k",
            "ge=f",
            "ge=c",
            "ge=o",
            "ge=g",
            "mdl=d3",
            "mdl=flux",
            "ctl=canny:0.5",
            "{a|b}",
            "__color__",
            "\\_\\_color\\_\\_",
            "\\$color$",
            "$v = x;",
            "$v",
            "\\$v",
            "\\<[a]>",
            "%",
            "_",
            "cs={3|4}",
            "{@c|d}");

    @Provide
    Arbitrary<String> commands() {
        Arbitrary<String> piece = Combinators.combine(Arbitraries.of(PIECES), Arbitraries.of(" ", " ", " ", ""))
                .as(String::concat);
        return Combinators.combine(
                        Arbitraries.of("img ", "img ", "img:r "), piece.list().ofMaxSize(14))
                .as((start, pieces) -> start + String.join("", pieces));
    }

    @Property(seed = "1")
    void noTextCrashesTheParser(@ForAll String noise, @ForAll("commands") String command) {
        for (String message : List.of("img " + noise, "img:" + noise, "img:set " + noise, command + noise)) {
            try {
                assertThat(CommandParser.parse(message)).isPresent();
            } catch (EaselException e) {
                assertThat(e.kind()).isEqualTo(EaselException.Kind.BAD_INPUT);
            }
        }
    }

    @Property(seed = "2")
    void theRepeatCommandParsesBackToTheSamePlanUnderOtherValves(@ForAll("commands") String command) {
        Plan plan;
        try {
            plan = Planning.plan(command);
        } catch (EaselException e) {
            return;
        }
        Valves other =
                Planning.layer(Valves.DEFAULTS, Layer.USER, "aspect_ratio=3:1 steps=2 cfg_scale=2 sampler_name=Heun");
        for (ImagePlan image : plan.images()) {
            String repeat = CommandWriter.write(RepeatCommand.of(plan, image));
            Plan again = Planning.plan(
                    repeat,
                    other,
                    plan.capabilities().has(Feature.SEED) ? 1 : image.settings().seed());
            assertThat(List.of(again.engineId(), again.model(), again.images()))
                    .as(repeat)
                    .containsExactly(plan.engineId(), plan.model(), List.of(image));
        }
    }
}
