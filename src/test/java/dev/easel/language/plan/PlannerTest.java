package dev.easel.language.plan;

import static dev.easel.language.plan.Planning.layer;
import static dev.easel.language.plan.Planning.plan;
import static dev.easel.language.plan.Planning.settings;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.language.engine.Settings;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valves;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlannerTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            mdl=mystery                 | ''                | 1024x1024
            mdl=mystery ar=16:9         | ''                | 1368x768
            mdl=mystery sz=1024 ar=16:9 | ''                | 1024x576
            mdl=ds8 ar=16:9             | ''                | 680x384
            sz=501x299                  | ''                | 504x296
            ar=2:1                      | size=800x800      | 800x400
            ''                          | size=800x600      | 800x600
            ''                          | aspect_ratio=4:1  | 512x128
            sz=512x768                  | aspect_ratio=16:9 | 512x768
            """)
    void sizes(String options, String saved, String size) {
        assertThat(settings("img cat " + options, layer(Valves.DEFAULTS, Layer.USER, saved))
                        .size())
                .hasToString(size);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            <lora:ink：0.5>          | <lora:ink:0.5>
            <lyco:ink:0.5>           | <lora:ink:0.5>
            ＜lora：ink：０.５＞     | <lora:ink:0.5>
            <lora:ink:1:lbw=1,0,0,1> | <lora:ink:1:lbw=1,0,0,1>
            <lora:ink:1:0.5:MIDD>    | <lora:ink:1:0.5:MIDD>
            """)
    void aLoraTagIsReadAsOtherToolsWriteIt(String typed, String tag) {
        Plan plan = Planning.plan("img ge=f a fox " + typed);

        assertThat(plan.images().get(0).settings().loras())
                .extracting(Settings.Lora::tag)
                .containsExactly(tag);
        assertThat(plan.warnings()).isEmpty();
    }

    @Test
    void blockWeightsGiveAWarningBeyondForge() {
        assertThat(Planning.plan("img ge=c a fox <lora:ink:1:lbw=1,0,0,1>").warnings())
                .singleElement()
                .asString()
                .contains("Only Forge reads `lbw=1,0,0,1`");
    }

    @Test
    void theSeedPicksAmongShapesAndSubjects() {
        List<ImagePlan> images = plan("img:r n=16 sd=5 ar=portrait ink").images();
        assertThat(images)
                .allMatch(image ->
                        image.settings().size().ratio() < 1 && image.styles().equals("ink"));
        assertThat(images.stream().map(image -> image.settings().seed()))
                .isEqualTo(LongStream.range(5, 21).boxed().toList());
        assertThat(images.stream().map(image -> image.settings().size()).distinct())
                .hasSizeGreaterThan(2);
        assertThat(images.stream().map(ImagePlan::subject).distinct()).hasSizeGreaterThan(12);
        assertThat(plan("img:r sd=7 ar=portrait ink").images().get(0)).isEqualTo(images.get(2));
    }

    @Test
    void eachLayerBeatsThoseBelowIt() {
        Valves valves = Valves.DEFAULTS;
        assertThat(settings("img mdl=ds8 cat", valves).steps()).isEqualTo(5);
        int steps = 10;
        for (Layer next : List.of(Layer.FILE, Layer.PAGE, Layer.ENVIRONMENT, Layer.USER, Layer.CONTROLS)) {
            valves = layer(valves, next, "steps=" + ++steps);
            assertThat(settings("img mdl=ds8 cat", valves).steps()).isEqualTo(steps);
        }
        assertThat(settings("img mdl=ds8 stp=3 cat", valves).steps()).isEqualTo(3);
        assertThat(settings("img sd=-1 cat", layer(valves, Layer.USER, "seed=9"))
                        .seed())
                .isEqualTo(42);
    }

    @ParameterizedTest
    @CsvSource({
        "v1-5-pruned-emaonly, sd15, 512, clip",
        "v2-1_768-ema-pruned, sd2, 768, clip",
        "sd_turbo, turbo, 512, clip",
        "sd_xl_turbo_1.0, turbo, 512, clip",
        "dreamshaper_8LCM, lcm, 512, clip",
        "juggernautXL_v9, sdxl, 1024, clip",
        "dreamshaperXL_v21TurboDPMSDE, sdxl-fast, 1024, clip",
        "ponyDiffusionV6XL, pony, 1024, tags",
        "waiIllustriousSDXL_v150, illustrious, 1024, tags",
        "flux1-krea, flux, 1024, prose",
        "mystery, unknown, 1024, prose"
    })
    void aModelsNameFindsItsFamily(String model, String family, int side, String dialect) {
        Plan plan = plan("img mdl=" + model + " cat");
        assertThat(List.of(
                        plan.preset().family(),
                        plan.images().get(0).settings().width(),
                        plan.preset().dialect()))
                .containsExactly(family, side, dialect);
    }

    @Test
    void exclusionsGoToTheNegativePromptOnlyAboveGuidanceOne() {
        Plan guided = plan("img mdl=sd15 cat --no dogs");
        assertThat(guided.negativePrompt(guided.images().get(0))).startsWith("dogs, lowres");
        Plan unguided = plan("img mdl=sd15 cs=1 cat --no dogs");
        assertThat(unguided.negativePrompt(unguided.images().get(0))).isEmpty();
        assertThat(PlanJson.of(unguided).images().get(0).negative()).isEqualTo("dogs");
    }

    @ParameterizedTest
    @ValueSource(strings = {"dcs=3", "ge=l wf=mine", "auth=key"})
    void whatTheEngineCannotHonourIsWarnedOf(String option) {
        assertThat(plan("img cat " + option).warnings()).anyMatch(warning -> warning.startsWith("The local engine"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            sz=4200 cat         | 17.6 megapixels, and `max_megapixels` is 17
            stp=151 cat         | `max_steps` is 150
            n=17 cat            | 17 pictures, and `max_images` is 16
            n=6 best=3 cat      | 18 pictures
            mdl=veo cat         | makes video and no stills. Use `mdl=gemini-3-pro-image`
            mdl=g4o cat         | makes no stills. Use `mdl=gpt-image-2.6-flare`
            ar=1 --no cats      | nothing to draw
            <lora:ink:much> cat | is not a LoRA tag
            """)
    void refusals(String text, String said) {
        assertThatThrownBy(() -> plan("img " + text)).hasMessageContaining(said);
    }

    @Test
    void onlyAllowedModelsArePlanned() {
        Valves valves = layer(Valves.DEFAULTS, Layer.FILE, "allowed_models=dream*,sketch");
        assertThat(plan("img mdl=ds8 cat", valves).model()).contains("DreamShaper8_LCM");
        assertThatThrownBy(() -> plan("img mdl=other cat", valves)).hasMessageContaining("allowed_models");
    }

    @Test
    void retriesStayWithinTheCapAndNeedTheAudit() {
        assertThat(plan("img min_score=80 cat").retries()).isEqualTo(new Plan.Retries(3, 80));
        assertThat(plan("img min_score=80 n=8 cat").retries().attempts()).isEqualTo(2);
        assertThat(plan("img best=4 -a cat")).satisfies(plan -> {
            assertThat(plan.retries().attempts()).isEqualTo(1);
            assertThat(plan.warnings()).singleElement().asString().contains("need the audit");
        });
    }
}
