package dev.easel.diffusion;

import dev.easel.diffusion.model.ModelFamilies;
import dev.easel.diffusion.model.ModelInfo;
import dev.easel.diffusion.model.ModelKind;
import dev.easel.diffusion.sd.SdVersion;
import dev.easel.diffusion.weights.Weights;
import dev.easel.support.EaselException;
import java.util.Optional;

/** @deprecated forwards to {@link ModelFamilies#identify} */
@Deprecated
public record Contents(Kind kind, Optional<Family> family, Optional<String> unsupported) {
    public enum Kind {
        CHECKPOINT,
        LORA,
        VAE,
        CONTROLNET,
        OTHER;

        public String title() {
            return ModelKind.valueOf(name()).title();
        }
    }

    public static Contents of(Weights all) {
        ModelInfo info = ModelFamilies.identify(all);
        Optional<Family> family = info.architecture().flatMap(SdVersion::of).map(Family::of);
        if (info.kind() == ModelKind.EMBEDDING) {
            return new Contents(Kind.OTHER, family, Optional.of("an embedding"));
        }
        if (info.kind() == ModelKind.TEXT_ENCODER) {
            return new Contents(Kind.OTHER, family, Optional.of("a text encoder"));
        }
        // The released classes draw with Stable Diffusion alone.
        Optional<String> otherFamily =
                info.architecture().filter(any -> family.isEmpty()).map(other -> "made for " + other.title());
        return new Contents(
                Kind.valueOf(info.kind().name()), family, info.unsupported().or(() -> otherFamily));
    }

    public Optional<EaselException> refusal(String name) {
        return current().refusal(name);
    }

    public void require(Kind wanted, String name) {
        current().require(ModelKind.valueOf(wanted.name()), name);
    }

    private ModelInfo current() {
        return new ModelInfo(ModelKind.valueOf(kind.name()), family.map(Family::architecture), unsupported);
    }
}
