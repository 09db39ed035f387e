package dev.easel.inference.diffusion.transformer;

import static dev.easel.base.Text.quote;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.inference.diffusion.lora.Lora;
import dev.easel.inference.diffusion.lora.Update;
import dev.easel.inference.diffusion.model.Ability;
import dev.easel.inference.diffusion.model.Companions;
import dev.easel.inference.diffusion.model.DiffusersFolder;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.LatentFormat;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.ModelInfo;
import dev.easel.inference.diffusion.model.ModelKind;
import dev.easel.inference.diffusion.model.TextConditioner;
import dev.easel.inference.diffusion.model.Vae;
import dev.easel.inference.diffusion.network.QwenEncoder;
import dev.easel.inference.diffusion.text.QwenTokenizer;
import dev.easel.inference.weights.TensorNames;
import dev.easel.inference.weights.Weight;
import dev.easel.inference.weights.WeightFiles;
import dev.easel.inference.weights.Weights;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** A diffusion transformer that reads Qwen3, with its parts found wherever they are. LoRAs are side products. */
public abstract class TransformerModel implements DiffusionModel {
    protected final ModelParts parts;
    /** The transformer's, under its graph's names and with its LoRAs. */
    protected final Weights weights;

    private final LayerNames names;

    private record Encoder(QwenEncoder network, Optional<Path> ownVocabulary) {
        QwenFiles vocabulary() {
            return new QwenFiles(ownVocabulary, network.tokens());
        }
    }

    protected TransformerModel(ModelParts parts, LayerNames names, Weights weights) {
        this.parts = parts;
        this.names = names;
        this.weights = weights;
    }

    protected abstract TransformerModel withWeights(Weights changed);

    protected abstract QwenConditioner.Reading reading();

    /** @param config diffusers' settings of that autoencoder, or a missing node */
    protected abstract LatentFormat latents(Weights vae, JsonNode config);

    @Override
    public final int sideUnit() {
        return TransformerDenoiser.TOKEN_SIDE;
    }

    @Override
    public final Map<Ability, String> whyNot() {
        return Map.of(
                Ability.CONTROLNET,
                "The local engine has ControlNets for Stable Diffusion models only.",
                Ability.TILING,
                "Only Stable Diffusion models tile, since it takes convolutions.");
    }

    @Override
    public final boolean comesInParts() {
        return true;
    }

    @Override
    public final void findCompanions(Companions companions) {
        QwenFiles vocabulary = encoder(companions).vocabulary();
        if (vocabulary.own().isEmpty()) {
            companions.vocabulary(vocabulary);
        }
    }

    @Override
    public final TextConditioner conditioner(Companions companions, int clipSkip) {
        Encoder encoder = encoder(companions);
        return new QwenConditioner(encoder.network, companions.tokenizer(encoder.vocabulary()), reading());
    }

    private Encoder encoder(Companions companions) {
        QwenConditioner.Reading reading = reading();
        Optional<Path> vocabulary =
                Optional.of(parts.path().resolve("tokenizer")).filter(QwenTokenizer::isIn);
        Optional<QwenEncoder> own = parts.textEncoder();
        if (own.isEmpty()) {
            Path file = companions.textEncoder(reading.title(), reading::fitsFile);
            return new Encoder(
                    QwenEncoder.open(file),
                    vocabulary.or(() -> Optional.of(file).filter(QwenTokenizer::isIn)));
        }
        if (!reading.fits(own.get())) {
            throw EaselException.badInput(
                    "bad_model",
                    "The text encoder in %s is not the whole %s that its transformer reads. Download the model again."
                            .formatted(quote(weights.source()), reading.title()));
        }
        return new Encoder(own.get(), vocabulary);
    }

    @Override
    public final Optional<Vae> vae() {
        return parts.vae().map(stored -> vae(stored, parts.settings("vae/config.json")));
    }

    @Override
    public final Vae vaeFrom(Path file) {
        Weights stored = WeightFiles.open(file).weights();
        ModelInfo info = ModelFamilies.identify(stored);
        boolean fits =
                info.architecture().filter(architecture()::sharesLatentsWith).isPresent();
        if (fits && info.kind() == ModelKind.CHECKPOINT) {
            return ModelFamilies.open(file).vae().orElseThrow(() -> noVae(stored));
        }
        info.require(ModelKind.VAE, stored.source());
        if (!fits) {
            throw noVae(stored);
        }
        return vae(stored, DiffusersFolder.configBeside(file));
    }

    private EaselException noVae(Weights stored) {
        return EaselException.badInput(
                "no_vae",
                "%s holds no VAE for %s. Name another with `vae=`, or leave that out."
                        .formatted(quote(stored.source()), architecture().title()));
    }

    private Vae vae(Weights stored, JsonNode config) {
        // Black Forest Labs' own files keep these two layers inside the halves.
        Weights named = TensorNames.vae(
                stored.renamed(name -> name.replaceFirst("^(?:en|de)coder\\.(?=(post_)?quant_conv)", "")));
        return Vae.of(named, Vae.groupsIn(config), latents(named, config));
    }

    @Override
    public final Optional<WithLora> withLora(Lora lora, double denoiserStrength, double textStrength) {
        Map<String, String> byFlatName = new HashMap<>();
        weights.tensors().keySet().forEach(name -> byFlatName.put(name.replace('.', '_'), name));
        Map<String, Weight> tensors = new LinkedHashMap<>(weights.tensors());
        int matched = 0;
        for (Lora.Change change : lora.changes()) {
            Update update = change.update();
            List<String> layers = change.target() != Lora.Target.UNET
                    ? List.of()
                    : names.piecesOf(change.path(), update.rows(), update.columns()).stream()
                            .map(piece -> byFlatName.getOrDefault(piece.name().replace('.', '_') + "_weight", ""))
                            .toList();
            if (layers.isEmpty() || layers.contains("")) {
                continue;
            }
            List<Weight> pieces = layers.stream()
                    .map(name -> requireNonNull(tensors.get(name)))
                    .toList();
            if (!fits(update, pieces)) {
                return Optional.empty();
            }
            List<Weight> adapted = update.beside(pieces, denoiserStrength);
            IntStream.range(0, layers.size()).forEach(index -> tensors.put(layers.get(index), adapted.get(index)));
            matched += change.keys();
        }
        return matched == 0
                ? Optional.empty()
                : Optional.of(new WithLora(withWeights(new Weights(weights.source(), tensors)), lora.keys() - matched));
    }

    private static boolean fits(Update update, List<Weight> pieces) {
        List<Integer> fused =
                List.of(pieces.stream().mapToInt(piece -> piece.size(0)).sum(), update.columns());
        return pieces.stream().allMatch(piece -> piece.shape().equals(List.of(piece.size(0), update.columns())))
                && update.fits(new Weight.Derived(fused, "only a shape", () -> new float[0]));
    }
}
