package dev.easel.llm;

import dev.easel.valves.Valves;
import jakarta.inject.Singleton;

/** @deprecated use {@link VisionSupport} */
@Deprecated
@Singleton
public final class Sight {
    private final VisionSupport vision;

    public Sight(VisionSupport vision) {
        this.vision = vision;
    }

    public boolean canSee(LanguageModel model, Valves valves, Conversation conversation) {
        return vision.canSee(model, valves, conversation);
    }
}
