package dev.easel.backend.engine.comfyui.workflow;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Resources;
import dev.easel.base.picture.PngText;
import dev.easel.language.workflow.format.WorkflowFile;
import dev.easel.testing.TestPictures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WorkflowFileTest {
    private static final String SAVED = Resources.text("workflows/saved.json");
    private static final byte[] PNG = TestPictures.png(8, 8);

    @TempDir
    Path folder;

    @Test
    void aGuessedEncodingIsAnnounced() {
        byte[] file = ("// café crème\n" + SAVED).getBytes(ISO_8859_1);

        assertThat(new Workflow(WorkflowFile.read("mine", file), TestGraphs.DEFINITIONS).doubts())
                .anyMatch(doubt -> doubt.contains("`mine` is not in Unicode, and is read as windows-1252"));
    }

    @Test
    void theSaveFormatBecomesWhatTheEditorExports() {
        JsonNode graph = graphOf(SAVED.getBytes(UTF_8));

        assertThat(graph.fieldNames()).toIterable().containsExactly("1", "5:1", "5:2", "5:3", "5:4", "6", "7");
        assertThat(graph.at("/5:4/inputs")).isEqualTo(TestGraphs.json("""
                {seed: 5, steps: 25, cfg: 4.5, sampler_name: 'euler', scheduler: 'karras', denoise: 1, \
                model: 1>0, positive: 5:1>0, negative: 5:2>0, latent_image: 5:3>0}"""));
        assertThat(graph.at("/5:1/inputs")).isEqualTo(TestGraphs.json("{text: 'a kite over a café', clip: 1>1}"));
        assertThat(graph.at("/5:2/inputs/text").asText()).isEqualTo("blurry ");
        assertThat(graph.at("/5:4/_meta/title").asText()).isEqualTo("KSampler easel:detail=cfg");
    }

    @Test
    void inputsThatOneWidgetFeedsChangeTogether() {
        String shared = SAVED.replace(
                "[768, 512, 1]}", "[768, 512, 1], \"inputs\": [{\"name\": \"batch_size\", \"link\": 5}]}");
        Workflow workflow = new Workflow(WorkflowFile.read("mine", shared.getBytes(UTF_8)), TestGraphs.DEFINITIONS);
        InputEdits edits = new InputEdits();

        edits.put(workflow.inputs(Role.CFG).get(0), 2);
        edits.apply();

        assertThat(workflow.graph().json().at("/5:3/inputs/batch_size").asInt()).isEqualTo(2);
    }

    @Test
    void otherEncodingsAndAPictureGiveTheSameGraph() {
        for (byte[] file : List.of(
                ("\uFEFF" + SAVED.replace("\n", "\r\n")).getBytes(UTF_8),
                SAVED.getBytes(UTF_16),
                SAVED.replaceAll("(\"id\": \\d+),", "$1.0,").getBytes(UTF_8),
                ("// Kites\n" + SAVED.replace("[768, 512, 1]", "[768, 512, 1,]")).getBytes(UTF_8),
                PngText.add(PNG, "workflow", SAVED))) {
            assertThat(graphOf(file)).isEqualTo(graphOf(SAVED.getBytes(UTF_8)));
        }
    }

    @Test
    void aPictureGivesTheGraphThatRanUnlessOnlyTheSavedOneDeclaresBindings() {
        String ran = TestGraphs.with("").text();
        byte[] picture = PngText.add(PNG, "prompt", ran);

        assertThat(WorkflowFile.read("mine", PngText.add(picture, "workflow", SAVED.replace("easel:", "")))
                        .text())
                .isEqualTo(ran);
        assertThat(WorkflowFile.read("mine", PngText.add(picture, "workflow", SAVED))
                        .text())
                .isEqualTo(SAVED);
        assertThatThrownBy(() -> WorkflowFile.read("mine", PNG)).hasMessageContaining("no workflow inside");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "links": [                    | "links": [[              | is not valid JSON at line
            "type": "VAEDecode"           | "type": "workflow>Group" | has group nodes
            "type": "EmptyLatentImage"    | "type": "FancyLatent"    | needs nodes that this ComfyUI lacks: `FancyLatent`
            "type": "EmptyLatentImage"    | "type": "0b0e"           | has a subgraph inside itself
            [3, 2, 0, 3, 0, "MODEL"]      | [3, 3, 0, 3, 0, "MODEL"] | links that run in a circle
            "id": 7, "type": "SaveImage", | "id": 7, "mode": 2,      | saves no picture
            """)
    void aFaultIsNamed(String sound, String faulty, String message) {
        assertThatThrownBy(() -> graphOf(SAVED.replace(sound, faulty).getBytes(UTF_8)))
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"../up", "a/b", ".hidden", "none", "a b"})
    void onlyAPlainNameIsStored(String name) {
        assertThatThrownBy(() -> new WorkflowFolder(folder).write(WorkflowFile.read(name, SAVED.getBytes(UTF_8)), true))
                .hasMessageContaining("cannot name a workflow");
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void nothingIsReplacedOrRemovedByAccident() throws IOException {
        Files.writeString(folder.resolve("Mine.json"), SAVED);
        WorkflowFolder workflows = new WorkflowFolder(folder);

        assertThatThrownBy(() -> workflows.write(TestGraphs.with(""), false)).hasMessageContaining("exists already");
        assertThatThrownBy(() -> workflows.delete("min")).hasMessageContaining("whole name");
        assertThat(workflows.read("min").text()).isEqualTo(SAVED);

        workflows.write(TestGraphs.with(""), true);
        assertThat(workflows.names()).containsExactly("Mine");
        assertThat(workflows.read("mine").needsDefinitions()).isFalse();
        assertThat(workflows.delete("mine")).isEqualTo("Mine");
        assertThat(folder).isEmptyDirectory();
    }

    private static JsonNode graphOf(byte[] file) {
        return new Workflow(WorkflowFile.read("mine", file), TestGraphs.DEFINITIONS)
                .graph()
                .json();
    }
}
