package dev.easel.plan;

import dev.easel.engine.Settings;
import dev.easel.support.Text;

/**
 * One picture of a plan.
 *
 * @param subject without LoRA tags
 * @param negative the exclusions, however they will be applied
 */
public record ImagePlan(String subject, String styles, String negative, Settings settings) {
    /** The user's own words, as one prompt. */
    public String words() {
        return Text.commaList(subject, styles);
    }
}
