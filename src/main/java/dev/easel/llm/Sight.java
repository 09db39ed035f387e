package dev.easel.llm;

import static dev.easel.support.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.home.Environment;
import dev.easel.support.AtomicFiles;
import dev.easel.support.EaselException;
import dev.easel.support.Hashes;
import dev.easel.support.Json;
import dev.easel.support.Text;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import io.quarkus.cache.Cache;
import io.quarkus.cache.CacheName;
import io.quarkus.cache.CaffeineCache;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.CompletableFuture;
import org.jboss.logging.Logger;

/** Knows which models can see pictures. Only a yes is kept on disk, since a no may come from a server's bad day. */
@Singleton
public final class Sight {
    private static final Logger LOG = Logger.getLogger(Sight.class);

    private final CaffeineCache known;
    private final Ollama ollama;
    private final Path folder;
    private final SecureRandom random = new SecureRandom();

    public Sight(@CacheName("sight") Cache known, Ollama ollama, Environment environment) {
        this.known = known.as(CaffeineCache.class);
        this.ollama = ollama;
        folder = environment.home().cache().resolve("sight");
    }

    /** @throws EaselException when the model cannot be asked; that is not remembered */
    public boolean canSee(LanguageModel model, Valves valves, Conversation conversation) {
        String key = model.id() + " at " + model.backend().url();
        CompletableFuture<Boolean> cached = known.getIfPresent(key);
        if (cached != null) {
            return cached.join();
        }
        Path note = folder.resolve(Hashes.sha256(key));
        boolean persistent = valves.get(Valve.PERSISTENT_VISION_CACHE);
        boolean sees = (persistent && Files.exists(note)) || findOut(model, conversation);
        known.put(key, CompletableFuture.completedFuture(sees));
        if (sees && persistent) {
            try {
                AtomicFiles.write(note, key.getBytes(UTF_8));
            } catch (IOException e) {
                LOG.warnf("Could not note on disk that a model can see: %s", Text.reason(e));
            }
        }
        return sees;
    }

    private boolean findOut(LanguageModel model, Conversation conversation) {
        if (model.usesGpu()) {
            JsonNode capabilities = ollama.show(
                            model.backend(),
                            model.name(),
                            conversation.progress().cancellation())
                    .orElseThrow(() -> EaselException.external(
                            "not_there",
                            "Ollama has no model %s. Run %s."
                                    .formatted(quote(model.name()), quote("ollama pull " + model.name()))))
                    .path("capabilities");
            if (capabilities.isArray()) {
                return Json.items(capabilities)
                        .anyMatch(capability -> capability.asText().equals("vision"));
            }
        }
        SightProbe probe = new SightProbe(random);
        try {
            return probe.isPassedBy(model.ask(probe.query(), conversation));
        } catch (EaselException e) {
            // Servers of text-only models refuse a request that has a picture.
            if (e.code().equals("refused")
                    || (e.code().equals("server_error") && e.getMessage().contains("image"))) {
                return false;
            }
            throw e;
        }
    }
}
