package dev.easel.backend.library;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Hashes;
import dev.easel.base.Resources;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeHub;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TinyCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The first picture of a new installation, with a small checkpoint as the catalogue's default. */
class DefaultModelIT {
    private static final String REPOSITORY = "owner/tiny/resolve/abc/";

    @Test
    void sketchStandsInUntilTheDefaultCanBeHadThenItIsDownloadedOnce(@TempDir Path folder) throws Exception {
        byte[] checkpoint = Files.readAllBytes(TinyCheckpoint.write(folder.resolve("tiny.safetensors")));
        try (FakeHub hub = new FakeHub();
                FakeEngines forge = new FakeEngines();
                RunningEasel easel = new RunningEasel(
                        Map.of("HF_ENDPOINT", hub.url(), "EASEL_FORGE_URL", forge.url(), "EASEL_JUDGE", "off"))) {
            ChatReply fallback = easel.chat("user", "img stp=2 ar=16:9 city");
            assertThat(hub.last("HEAD .*").line())
                    .isEqualTo(
                            "HEAD /Lykon/dreamshaper-8-lcm/resolve/4645d8bc6a8e6b106d21606d63e8460cdad4f1a6/DreamShaper8_LCM.safetensors");
            assertThat(fallback.size()).isEqualTo("344x192");
            assertThat(fallback.content()).contains("Drawn with `sketch`");
            assertThat(easel.admin("keeper").get("/api/status").text()).contains("HTTP 404", "An admin can let");
            assertThat(easel.say("user", "img mdl=ds8 city")).contains("❌", "HTTP 404");

            makeDefault(easel, checkpoint);
            hub.serveLarge(REPOSITORY + "tiny.safetensors", checkpoint);
            for (String name : List.of("vocab.json", "merges.txt")) {
                hub.serveSmall(REPOSITORY + "tokenizer/" + name, Resources.bytes("sketch/tokenizer/" + name));
            }
            ChatReply first = drawWhileAnotherUserDoes(easel, hub, checkpoint);
            assertThat(first.statuses())
                    .anyMatch(status -> status.matches("Downloading tiny \\(\\d+ MB, licence MIT\\): 100%"))
                    .contains("Loading tiny");
            assertThat(first.citation("DETAILS")).contains("`tiny`", "5 steps, CFG 1, LCM");

            hub.forgetRequests();
            ChatReply second = easel.chat("user", first.repeatCommand());
            assertThat(second.pngs().get(0)).isEqualTo(first.pngs().get(0));
            assertThat(second.statuses()).doesNotContain("Loading tiny");
            assertThat(hub.requests(".*")).isEmpty();
        }
    }

    @Test
    void offlineAHubCacheServesAndWhatIsMissingIsNamed() throws Exception {
        try (RunningEasel easel = new RunningEasel(Map.of())) {
            TinyCheckpoint.write(
                    easel.home.resolve("models/mine/no-vae.safetensors"),
                    name -> name.startsWith("first_stage") ? "" : name);
            assertThat(easel.say("user", "img mdl=no-vae sz=64 stp=1 city"))
                    .contains("vocab.json", "merges.txt", "models/tokenizer");
            assertThat(easel.say("user", "img mdl=skech city"))
                    .contains("no model named `skech`", "Did you mean `sketch`?");

            Path snapshot = easel.home.resolve("hf/hub/models--owner--tiny/snapshots/abc");
            makeDefault(easel, Files.readAllBytes(TinyCheckpoint.write(snapshot.resolve("tiny.safetensors"))));
            TinyCheckpoint.writeVocabulary(snapshot.resolve("tokenizer"));
            assertThat(easel.chat("user", "img sz=64 city").citation("DETAILS")).contains("`tiny`");
            ChatReply borrowed = easel.chat("user", "img mdl=NO-VAE sz=64 stp=1 city");
            assertThat(borrowed.size()).isEqualTo("64x64");
            assertThat(borrowed.content()).contains("has no VAE of its own");
        }
    }

    /** The download does not end until the other user has a picture, so it must not hold the GPU's slot. */
    private static ChatReply drawWhileAnotherUserDoes(RunningEasel easel, FakeHub hub, byte[] checkpoint) {
        CompletableFuture<Submitted> other = new CompletableFuture<>();
        hub.cdn.on("GET /" + Hashes.sha256(checkpoint), request -> {
            other.complete(easel.submit("other", "img ge=forge -p -a fox"));
            other.join().ended();
            request.reply(200, checkpoint);
        });
        ChatReply reply = easel.chat("user", "img sz=64 city");
        assertThat(other.getNow(null).done().path("images")).hasSize(1);
        return reply;
    }

    private static void makeDefault(RunningEasel easel, byte[] checkpoint) throws IOException {
        TestFiles.write(
                easel.home.resolve("valves/models.yaml"), """
                tiny:
                  engines: [local]
                  default: true
                  family: lcm
                  download: {repository: owner/tiny, commit: abc, file: tiny.safetensors, bytes: %s, sha256: "%s", licence: MIT, tokenizer: tokenizer}
                """.formatted(checkpoint.length, Hashes.sha256(checkpoint)));
    }
}
