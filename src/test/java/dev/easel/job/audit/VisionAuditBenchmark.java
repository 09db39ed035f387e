package dev.easel.job.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.easel.backend.http.BackendClient;
import dev.easel.backend.llm.Conversation;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.backend.llm.Ollama;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.job.audit.Agreement.Judged;
import dev.easel.settings.valves.Layer;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import dev.easel.testing.Books;
import dev.easel.testing.TestHomes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The vision model of an OpenAI-compatible server ({@code -Dvision.url}) against AGIQA-3K's alignment ratings. It gets
 * the one question about the whole prompt, for the first {@code -Dprompts} of those held out.
 */
class VisionAuditBenchmark {
    @Test
    void probabilityOfYesAgainstPeople(@TempDir Path home) throws IOException {
        assumeTrue(System.getProperty("vision.url") != null, "-Dvision.url names the server, and -Dagiqa the set");
        Environment environment = TestHomes.offline(home);
        Auditor auditor = new Auditor(new ValveFiles(environment));
        LanguageModel viewer = viewer(environment);
        Conversation conversation = new Conversation(Progress.silent(new Cancellation()), false);
        List<AgiqaPicture> pictures = AgiqaPicture.heldOut().stream()
                .filter(picture -> picture.prompt() < 5 * Integer.getInteger("prompts", 60))
                .toList();
        List<Judged> judged = new ArrayList<>();
        long start = System.nanoTime();
        for (AgiqaPicture picture : pictures) {
            try {
                Answers answers = auditor.ask(
                        Files.readAllBytes(picture.file()),
                        Checklist.complete(List.of(), picture.words(), ""),
                        viewer,
                        conversation);
                Double yes = answers.findings().get(0).probability();
                if (yes != null) {
                    judged.add(new Judged(picture.prompt(), picture.generator(), picture.alignment(), yes));
                }
            } catch (EaselException e) {
                System.out.println(picture.file().getFileName() + ": " + e.getMessage());
            }
        }
        assertThat(judged).isNotEmpty();
        System.out.printf(
                "%s of %s pictures got a probability, at %.1f s each%nOne generator: %s%nAny generator: %s%n",
                judged.size(),
                pictures.size(),
                (System.nanoTime() - start) / 1e9 / pictures.size(),
                Agreement.of(judged),
                Agreement.of(judged.stream()
                        .map(each -> new Judged(each.prompt(), "", each.people(), each.score()))
                        .toList()));
    }

    private static LanguageModel viewer(Environment environment) {
        BackendClient client = new BackendClient(new Environment(Map.of()));
        Valves valves = Valves.DEFAULTS.with(
                Layer.FILE,
                Map.of(
                        "generation_timeout",
                        "900",
                        "openai_llm_url",
                        System.getProperty("vision.url"),
                        "vision_llm",
                        "openai:" + System.getProperty("vision.model", "default")));
        return new LanguageModels(
                        environment,
                        client,
                        new Ollama(client),
                        Books.inScratch(environment).tariffs(client))
                .viewer(valves, "", new Cancellation())
                .orElseThrow();
    }
}
