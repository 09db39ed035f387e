package dev.easel.backend.llm;

import dev.easel.backend.http.BackendClient;
import dev.easel.base.Cancellation;
import dev.easel.base.home.Environment;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.Books;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.RecordedProgress;
import dev.easel.testing.TestHomes;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;

/** Easel's LLM clients, outside the service, before a stand-in. */
abstract class LlmTestBase {
    static final Environment ENVIRONMENT = TestHomes.offline(Path.of("target/llm"));
    private static final BackendClient CLIENT = new BackendClient(ENVIRONMENT);
    private static final Books BOOKS = Books.inScratch(ENVIRONMENT);

    @AutoClose
    final FakeLlm llm = new FakeLlm();

    final Ollama ollama = new Ollama(CLIENT);
    final LanguageModels models = new LanguageModels(ENVIRONMENT, CLIENT, ollama, BOOKS.tariffs(CLIENT));
    final RecordedProgress progress = new RecordedProgress();
    final Valves valves = Valves.DEFAULTS.with(
            Layer.FILE, Map.of("ollama_url", llm.url(), "openai_llm_url", llm.url(), "generation_timeout", "30"));

    Valves with(String valve, String value) {
        return valves.with(Layer.ENVIRONMENT, Map.of(valve, value));
    }

    LanguageModel named(String id) {
        return models.writer(with("llm", id), "", new Cancellation()).orElseThrow();
    }
}
