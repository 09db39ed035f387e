package dev.easel.job;

import dev.easel.backend.gpu.Permit;
import dev.easel.base.EaselException;

/**
 * Something that a job tells. Every front door renders the same events.
 *
 * @param name a citation's title, a picture's id, an error's code, or the job's id in a status that has a preview
 * @param text Markdown for {@code TEXT} and {@code CITATION}; a picture's number if it is in a list; else a plain message
 * @param fraction how far a status's activity has come, from 0 to 1, or -1
 */
public record JobEvent(Type type, String name, String text, double fraction) {
    /** The name of a text that lists the manual's examples, which a front door may show as buttons. */
    public static final String EXAMPLES = "examples";

    /** The name of the text that gives each picture's score, which a front door that shows scores itself leaves out. */
    public static final String SCORES = "scores";

    public enum Type {
        STATUS,
        WARNING,
        PICTURE,
        TEXT,
        CITATION,
        /** A sign-in link. Its name is the token, encrypted. */
        LINK,
        DONE,
        FAILED,
        CANCELLED,
        /** The verdicts of {@code img:audit}, for programs. Its text is a JSON object of fields for the job. */
        AUDIT;

        /** Exactly one such event ends each job. */
        public boolean isLast() {
            return this == DONE || this == FAILED || this == CANCELLED;
        }
    }

    public static JobEvent of(Type type, String name, String text) {
        return new JobEvent(type, name, text, -1);
    }

    public static JobEvent waiting(int place) {
        return of(Type.STATUS, "", Permit.waitingAt(place));
    }

    public static JobEvent failure(EaselException cause) {
        return of(
                cause.kind() == EaselException.Kind.CANCELLED ? Type.CANCELLED : Type.FAILED,
                cause.code(),
                cause.getMessage());
    }
}
