package dev.easel.backend.llm;

import static dev.easel.testing.FakeModel.GB;
import static dev.easel.testing.FakeModel.SEER;
import static dev.easel.testing.FakeModel.WRITER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Cancellation;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.FakeModel;
import dev.langchain4j.model.chat.request.json.JsonObjectSchema;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class LanguageModelsTest extends LlmTestBase {
    private static final String ANSWER = FakeLlm.prompt("sea, cinematic lighting");
    private static final Optional<JsonObjectSchema> SHAPE =
            Optional.of(JsonObjectSchema.builder().addStringProperty("prompt").build());

    @ParameterizedTest
    @EnumSource
    void everyKindOfThinkingModelIsReadWithAndWithoutASchema(FakeModel.Thinking way) {
        llm.ollama.load(way == FakeModel.Thinking.NEVER ? WRITER : WRITER.thinking(way));

        assertThat(ask(named("ollama:writer"), SHAPE)).isEqualTo(ANSWER);
        assertThat(llm.requests(FakeLlm.CHAT)).hasSize(1);
        assertThat(llm.last(FakeLlm.CHAT).json().path("options").fieldNames())
                .toIterable()
                .containsOnly("temperature", "num_predict");
        assertThat(ask(named("ollama:writer"), Optional.empty())).isEqualTo(ANSWER);
        assertThat(progress.warnings).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "gpt-4o, max_tokens, 1",
        "gpt-5.2, max_completion_tokens, 1",
        "o3-mini, max_completion_tokens, 1",
        "my-gpt-5, max_completion_tokens, 2"
    })
    void openAisModelsGetTheTokenFieldThatTheyTakeAndKeepTheSchema(String model, String field, int calls) {
        assertThat(ask(named("openai:" + model), SHAPE)).isEqualTo(ANSWER);

        JsonNode body = llm.last(FakeLlm.CHAT).json();
        assertThat(body.has(field) && body.has("response_format"))
                .as("%s", body)
                .isTrue();
        assertThat(llm.requests(FakeLlm.CHAT)).hasSize(calls);
        assertThat(progress.warnings).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void withNoValveAModelThatSeesIsChosenAndNamed(boolean listsCapabilities) {
        llm.ollama.listsCapabilities = listsCapabilities;
        llm.ollama.load(SEER.named("tiny:1b").sized(GB, GB), SEER.named("qwen-coder:7b"));

        ask(automatic().orElseThrow(), SHAPE);

        assertThat(progress.warnings).singleElement().asString().contains("Easel chose `ollama:seer:latest`");
    }

    @Test
    void noCloudModelEmbedderOrToyIsChosenUnasked() {
        llm.ollama.models.clear();
        llm.ollama.models.addAll(List.of(
                FakeModel.EMBEDDER.named("bge:latest").sized(GB, GB),
                WRITER.sized(GB / 4, GB / 4),
                SEER.named("big:latest").inCloud()));

        assertThat(automatic()).isEmpty();
        StringBuilder advice = new StringBuilder();
        llm.forgetRequests();
        models.writer(valves, "", progress.cancellation(), advice::append);
        assertThat(llm.requests("GET /api/tags")).hasSize(1);
        assertThat(advice)
                .contains(
                        "`bge:latest` cannot chat",
                        "has 250 MB, and models under 700 MB",
                        "`big:latest` runs in a cloud");
    }

    @Test
    void oneOfOllamasModelsSeesForAChatsModelThatCannot() {
        assertThat(models.viewer(valves, "writer", progress.cancellation()))
                .map(LanguageModel::id)
                .contains("ollama:seer:latest");
    }

    @ParameterizedTest
    @ValueSource(strings = {"big:120b-cloud", "big:cloud", "alias:latest"})
    void aCloudModelTakesNoTurnOnTheGpuAndSaysHowToSignIn(String name) {
        llm.ollama.models.add(WRITER.named(name).inCloud());
        llm.ollama.signedIn = false;
        LanguageModel model = named("ollama:" + name);

        assertThat(model.usesGpu()).isFalse();
        assertThatThrownBy(() -> ask(model, SHAPE)).hasMessageContaining("`ollama signin`");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ollama:writer", "openai:writer"})
    void probabilitiesComeWithTheReplyWhenTheyAreAskedFor(String id) {
        llm.writer = asked -> "yes";
        llm.certainty = 0.75;
        Query query = new Query("You write prompts.", "sea", Optional.empty(), SHAPE, 0).withProbabilities(true);

        assertThat(named(id)
                        .ask(query, new Conversation(progress, false))
                        .tokens()
                        .get(0)
                        .candidates())
                .isEqualTo(Map.of("yes", 0.75, "no", 0.25));
    }

    @Test
    void aMissingModelSaysHowToPullIt() {
        assertThatThrownBy(() -> named("ollama:absent")).hasMessageContaining("`ollama pull absent`");
    }

    private Optional<LanguageModel> automatic() {
        return models.writer(valves, "", new Cancellation());
    }

    private String ask(LanguageModel model, Optional<JsonObjectSchema> shape) {
        return model.ask(
                        new Query("You write prompts.", "sea", Optional.empty(), shape, 0.5),
                        new Conversation(progress, false))
                .text();
    }
}
