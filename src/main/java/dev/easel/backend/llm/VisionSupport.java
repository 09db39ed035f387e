package dev.easel.backend.llm;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.easel.base.AtomicFiles;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import io.quarkus.cache.Cache;
import io.quarkus.cache.CacheName;
import io.quarkus.cache.CaffeineCache;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/** Knows which models can see pictures. Ollama tells, and any other model is shown a test picture. */
@Singleton
public final class VisionSupport {
    private static final Logger LOG = Logger.getLogger(VisionSupport.class);

    /** A chat waits for the answer. */
    private static final long LOOK_UP_SECONDS = 3;

    private final CaffeineCache probed;
    private final Cache chatModels;
    private final LanguageModels models;
    private final Path folder;
    private final SecureRandom random = new SecureRandom();

    public VisionSupport(
            LanguageModels models,
            Environment environment,
            @CacheName("sight") Cache probed,
            @CacheName("chat-models") Cache chatModels) {
        this.probed = probed.as(CaffeineCache.class);
        this.chatModels = chatModels;
        this.models = models;
        folder = environment.home().cache().resolve("sight");
    }

    /** @throws EaselException when the model cannot be asked; that is not remembered */
    public boolean canSee(LanguageModel model, Valves valves, Conversation conversation) {
        return known(model, valves).orElseGet(() -> {
            boolean sees = passesProbe(model, conversation);
            remember(model, sees, valves);
            return sees;
        });
    }

    /**
     * Whether a chat's own model can see, as far as that is known without loading it or paying for a call. Never fails.
     *
     * @return empty also when none of Easel's back ends serves it
     */
    public Optional<Boolean> ofChatModel(String chatModel, Valves valves) {
        return chatModels
                .get(chatModel, name -> lookUp(name, valves))
                .await()
                .indefinitely()
                .flatMap(model -> known(model, valves));
    }

    private Optional<LanguageModel> lookUp(String chatModel, Valves valves) {
        Cancellation deadline = new Cancellation();
        CompletableFuture.delayedExecutor(LOOK_UP_SECONDS, TimeUnit.SECONDS).execute(deadline::request);
        try {
            return models.ofChat(chatModel, valves, deadline);
        } catch (EaselException e) {
            return Optional.empty();
        }
    }

    private Optional<Boolean> known(LanguageModel model, Valves valves) {
        return model.declaresVision()
                .or(() -> Optional.ofNullable(probed.<Boolean>getIfPresent(keyOf(model)))
                        .map(CompletableFuture::join))
                .or(() -> valves.get(Valve.PERSISTENT_VISION_CACHE) && Files.exists(noteOf(model))
                        ? Optional.of(true)
                        : Optional.empty());
    }

    /** Only a yes is kept on disk, since a no may come from a server's bad day. */
    private void remember(LanguageModel model, boolean sees, Valves valves) {
        probed.put(keyOf(model), CompletableFuture.completedFuture(sees));
        if (sees && valves.get(Valve.PERSISTENT_VISION_CACHE)) {
            try {
                AtomicFiles.write(noteOf(model), keyOf(model).getBytes(UTF_8));
            } catch (IOException e) {
                LOG.warnf("Could not note on disk that a model can see: %s", Text.reason(e));
            }
        }
    }

    private boolean passesProbe(LanguageModel model, Conversation conversation) {
        VisionProbe probe = new VisionProbe(random);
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

    private static String keyOf(LanguageModel model) {
        return model.id() + " at " + model.backend().url();
    }

    private Path noteOf(LanguageModel model) {
        return folder.resolve(Hashes.sha256(keyOf(model)));
    }
}
