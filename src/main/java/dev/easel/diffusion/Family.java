package dev.easel.diffusion;

import dev.easel.diffusion.model.Architecture;
import dev.easel.diffusion.sd.SdVersion;

/** @deprecated the released name of {@link SdVersion}; other families have an {@link Architecture} only */
@Deprecated
public enum Family {
    SD1,
    SD2,
    SDXL;

    static Family of(SdVersion version) {
        return valueOf(version.name());
    }

    public String id() {
        return architecture().id();
    }

    public String title() {
        return architecture().title();
    }

    public boolean sharesLatentsWith(Family other) {
        return architecture().sharesLatentsWith(other.architecture());
    }

    Architecture architecture() {
        return SdVersion.valueOf(name()).architecture();
    }
}
