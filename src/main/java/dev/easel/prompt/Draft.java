package dev.easel.prompt;

import java.util.Map;

/**
 * A chat's last prompt, which {@code img:refine} revises and {@code img:go} draws.
 *
 * @param words what the audit holds the picture to
 * @param absenceWritten whether the prompt already describes the exclusions away
 * @param loraTags as typed
 * @param options those of the command that made it, without keys
 */
public record Draft(
        String prompt,
        String words,
        String negative,
        boolean absenceWritten,
        String loraTags,
        Map<String, String> options) {}
