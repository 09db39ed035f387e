package dev.easel.diffusion;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.diffusion.graph.Networks;
import dev.easel.diffusion.graph.WeightCache;
import dev.easel.diffusion.model.DiffusionModel;
import dev.easel.diffusion.model.ModelFamilies;
import dev.easel.diffusion.model.NetworkRunner;
import dev.easel.diffusion.weights.WeightFiles;
import dev.easel.support.Cancellation;
import dev.easel.support.Json;
import dev.easel.testing.Peer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stands for the published files: their names, width and depth, which diffusers' single-file loader reads too. */
@Tag("peers")
class TransformersPeerIT {
    @ParameterizedTest
    @CsvSource({"klein, flux-2-klein-4b, 7680, 3875544576", "z-image, z_image_turbo, 2560, 6154908736"})
    void aFullSizeFileMatchesDiffusers(String family, String name, int textWidth, long published, @TempDir Path folder)
            throws Exception {
        Peer.install("diffusers").python("transformer_reference.py", family, folder);
        JsonNode reference = Json.parse(Files.readAllBytes(folder.resolve("reference.json")));
        Path file = folder.resolve("diffusion_models/" + name + ".safetensors");

        assertThat(WeightFiles.open(file).weights().parameters()).isEqualTo(published);
        assertThat(reference.path("parameters").asLong()).isEqualTo(published);
        DiffusionModel model = ModelFamilies.open(file);
        try (Networks networks = new Networks(new WeightCache(folder.resolve("cache")))) {
            TransformerParity parity =
                    new TransformerParity(model, reference, new NetworkRunner(networks, new Cancellation()));
            parity.assertTransformer(textWidth);
            parity.assertVae(model.vaeFrom(folder.resolve("vae/" + family + "-vae.safetensors")));
        }
    }
}
