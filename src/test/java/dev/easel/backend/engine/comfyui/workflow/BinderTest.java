package dev.easel.backend.engine.comfyui.workflow;

import static dev.easel.testing.TestPictures.gradient;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Settings;
import dev.easel.language.engine.Source;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BinderTest {
    private static final String SECOND_PASS = """
            larger LatentUpscale {samples: first>0, width: 1536, height: 1536}
            second KSampler {seed: 1, steps: 12, cfg: 4, model: model>0, positive: good>0, negative: bad>0, latent_image: larger>0}
            pixels VAEDecode {samples: second>0}
            """;

    private final RecordedProgress progress = new RecordedProgress();
    private final Settings.Builder settings = Settings.builder(new Size(1344, 768), 7);
    private Optional<Source> source = Optional.empty();
    private JsonNode sent = Json.object();

    @Test
    void aPlainWorkflowGetsEveryOption() {
        settings.set(Option.STEPS, 9).set(Option.CFG, 2.5).set(Option.SAMPLER, "Heun");

        bind("");

        assertSent("good", "{text: 'a fox'}");
        assertSent("bad", "{text: 'snow, blurry'}");
        assertSent("canvas", "{width: 1344, height: 768, batch_size: 1}");
        assertSent("first", "{seed: 7, steps: 9, cfg: 2.5, sampler_name: 'heun'}");
        assertThat(progress.warnings).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            face ApplyInstantID {model: model>0, positive: good>0, negative: bad>0} | {model: face>0, positive: face>1, negative: face>2}
            guide DualCFGGuider {cond1: good>0, cond2: bad>0, negative: bad>0} | {guider: guide>0, positive: null, negative: null}
            flux FluxGuidance {conditioning: good>0, guidance: 3.5} | {positive: flux>0}
            """)
    void promptsAreFollowedByNameAndNotByPosition(String between, String samplerInputs) {
        bind(between + "\nfirst KSampler " + samplerInputs);

        assertSent("good", "{text: 'a fox'}");
        assertSent("bad", "{text: 'snow, blurry'}");
        assertThat(progress.warnings).isEmpty();
    }

    @Test
    void thePromptMaySitInALoader() {
        bind("""
                all EfficientLoader {positive: 'a red kite', negative: 'blurry', empty_latent_width: 512, empty_latent_height: 512}
                first KSampler {model: all>0, positive: all>1, negative: all>2, latent_image: all>3}
                """);

        assertSent("all", "{positive: 'a fox', negative: 'snow, blurry', empty_latent_width: 1344}");
    }

    @Test
    void aPromptBehindASwitchAndARewriterLeavesTheInstructionsAlone() {
        bind("""
                typed PrimitiveStringMultiline {value: 'a red kite'}
                rules PrimitiveStringMultiline {value: 'Improve this prompt'} System Prompt
                joined StringConcatenate {string_a: rules>0, string_b: typed>0, delimiter: ' '}
                writer TextGenerate {prompt: joined>0, clip: model>1}
                choice ComfySwitchNode {switch: true, on_true: writer>0, on_false: typed>0}
                good CLIPTextEncode {text: choice>0}
                """);

        assertSent("typed", "{value: 'a fox'}");
        assertSent("rules", "{value: 'Improve this prompt'}");
        assertSent("good", "{text: choice>0}");
        assertThat(progress.warnings).isEmpty();
    }

    @Test
    void aZeroedNegativeDoesNotPutExclusionsIntoThePrompt() {
        bind("zero ConditioningZeroOut {conditioning: good>0}\nfirst KSampler {negative: zero>0}");

        assertSent("good", "{text: 'a fox'}");
    }

    @Test
    void samplersThatShareAScheduleHandOverAtTheSameShare() {
        settings.set(Option.STEPS, 50);

        bind("""
                first KSamplerAdvanced {start_at_step: 0, end_at_step: 20}
                rest KSamplerAdvanced {steps: 25, start_at_step: 20, end_at_step: 10000, positive: good>0, latent_image: first>0}
                pixels VAEDecode {samples: rest>0}
                """);

        assertSent("first", "{steps: 50, end_at_step: 40}");
        assertSent("rest", "{steps: 50, start_at_step: 40, end_at_step: 10000}");
    }

    @Test
    void aSecondPassFollowsTheShapeAndKeepsItsSteps() {
        settings.set(Option.STEPS, 50);

        bind(SECOND_PASS);

        assertSent("larger", "{width: 2016, height: 1152}");
        assertSent("second", "{steps: 12, seed: 7}");
    }

    @Test
    void aFixedCropIsSaid() {
        bind("cut ImageCropLocation {image: pixels>0, right: 640}\nsave SaveImage {images: cut>0}");

        assertThat(progress.warnings).singleElement().asString().contains("#cut", "may not have the shape");
    }

    @Test
    void aSchedulerGetsTheSizeAndTheSteps() {
        settings.set(Option.STEPS, 8);

        bind("""
                plan Flux2Scheduler {steps: 4, width: 1024, height: 1024}
                first SamplerCustom {sigmas: plan>0, steps: null}
                """);

        assertSent("plan", "{steps: 8, width: 1344, height: 768}");
    }

    @Test
    void differentPromptsAreSaidAndATitleSettlesThem() {
        String regions = """
                sky CLIPTextEncode {text: 'a night sky', clip: model>1}
                both ConditioningCombine {conditioning_1: good>0, conditioning_2: sky>0}
                first KSampler {positive: both>0}
                """;
        bind(regions);
        assertThat(progress.warnings).singleElement().asString().contains("different prompts", "#sky", "easel:prompt");

        bind(regions + "good CLIPTextEncode {text: 'ink drawing of {prompt}'} Subject easel:prompt");
        assertSent("good", "{text: 'ink drawing of a fox'}");
        assertSent("sky", "{text: 'a night sky'}");
        assertThat(progress.warnings).isEmpty();
    }

    @Test
    void anEarlierStageGivesWayAndRivalResultsAreSaid() {
        bind(SECOND_PASS + "early VAEDecode {samples: first>0}\ndraft SaveImage {images: early>0}");
        assertThat(sent.has("draft")).isFalse();
        assertThat(progress.warnings).isEmpty();

        String rival = """
                other KSampler {seed: 1, steps: 4, model: model>0, positive: good>0, negative: bad>0, latent_image: canvas>0}
                fast VAEDecode {samples: other>0, vae: model>2}
                also SaveImage {images: fast>0}""";
        bind(rival);
        assertThat(progress.warnings).singleElement().asString().contains("several pictures", "easel:output");

        bind(rival + " easel:output");
        assertThat(sent.fieldNames()).toIterable().contains("other").doesNotContain("first");
    }

    @Test
    void anOptionWithNoInputIsSaid() {
        settings.set(Option.CFG, 3.0);

        bind("first KSamplerPlain {cfg: null}");

        assertThat(progress.warnings).singleElement().asString().contains("no input for `cs=`", "easel:cfg");
    }

    @Test
    void aTitleDeclaresOptionsWhoseValuesAreChecked() {
        String lora = """
                lora LoraLoader {model: model>0, lora_name: 'ink.safetensors', strength_model: 1} easel:detail easel:look=lora_name
                first KSampler {model: lora>0}
                """;
        settings.engineOptions(Map.of("detail", "0.7", "look", "OIL"));
        bind(lora);
        assertSent("lora", "{strength_model: 0.7, lora_name: 'oil.safetensors'}");

        settings.engineOptions(Map.of("detail", "much"));
        assertThatThrownBy(() -> bind(lora)).hasMessageContaining("`detail`").hasMessageContaining("-100 to 100");
    }

    @Test
    void anEditLoadsTheAttachedPicture() {
        String repaint = """
                photo LoadImage {image: 'example.png'}
                start VAEEncode {pixels: photo>0}
                first KSampler {latent_image: start>0}
                """;
        bind(repaint);
        assertThat(progress.warnings).anyMatch(warning -> warning.contains("its own picture, `example.png`"));

        source = TestPictures.source(gradient(16, 8));
        bind(repaint);
        assertSent("photo", "{image: '16.png'}");
        assertThat(progress.warnings).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            first KSampler {} easel:detail        | but not which of its inputs is meant
            first KSampler {} easel:detail=sharp  | Write `easel:detail=INPUT`
            first KSampler {} easel:n             | that option of Easel's cannot go into a workflow
            first KSampler {positive: null}       | nowhere to put the prompt
            save SaveImage {images: null}         | saves no picture
            save SaveAnimatedWEBP {fps: 24}       | makes a video
            """)
    void whatCannotBeFollowedIsRefused(String change, String message) {
        assertThatThrownBy(() -> bind(change)).hasMessageContaining("`mine`").hasMessageContaining(message);
    }

    @Test
    void linksInACircleEnd() {
        bind("a PrimitiveString {value: b>0}\nb PrimitiveString {value: a>0}\ngood CLIPTextEncode {text: a>0}");

        assertSent("good", "{text: 'a fox'}");
    }

    private void bind(String changes) {
        progress.warnings.clear();
        Valves valves = Valves.DEFAULTS.with(Layer.COMMAND, Map.of("size", "1344x768"));
        DrawRequest request =
                new DrawRequest(Optional.empty(), "", "a fox", "snow", settings.build(), source, valves, "user");
        Workflow workflow = new Workflow(TestGraphs.with(changes), TestGraphs.DEFINITIONS);
        sent = Json.parse(
                new Binder(workflow, request, new Names(), progress).bind().toString());
    }

    private void assertSent(String node, String expected) {
        assertThat(sent.path(node).path("inputs").properties())
                .containsAll(TestGraphs.json(expected).properties());
    }

    private static final class Names implements Workflows.Server {
        @Override
        public String sampler(String name) {
            return Text.lower(name);
        }

        @Override
        public String scheduler(String name, String sampler) {
            return sampler(name);
        }

        @Override
        public String upload(BufferedImage picture) {
            return picture.getWidth() + ".png";
        }
    }
}
