package dev.easel.job;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonIgnore;
import dev.easel.base.EaselException;
import dev.easel.data.identity.Caller;
import dev.easel.job.prompt.Draft;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandParser;
import dev.easel.language.command.Mode;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.PictureName;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * @param randomSeed drawn once, when the job is accepted
 * @param picture the id of one of the caller's pictures, to stand for the chat's last
 * @param draft a prompt to stand for the chat's last
 * @param skipped the places, from 0, of the plan's pictures that are not to be drawn
 * @param parsed the message, if it is a command. It is not stored
 */
public record JobRequest(
        String message,
        Attachments attachments,
        Caller caller,
        long randomSeed,
        @Nullable String picture,
        @Nullable Draft draft,
        Set<Integer> skipped,
        @JsonIgnore @Nullable Command parsed) {

    public JobRequest {
        // A stored request may lack the field.
        skipped = Set.copyOf(requireNonNullElse(skipped, Set.of()));
    }

    public JobRequest about(String pictureId) {
        return new JobRequest(message, attachments, caller, randomSeed, pictureId, draft, skipped, parsed);
    }

    public JobRequest from(Draft earlier) {
        return new JobRequest(message, attachments, caller, randomSeed, picture, earlier, skipped, parsed);
    }

    /** With the seed of an earlier job, it plans the same pictures, and so can draw just those that are missing. */
    public JobRequest planned(long seed, Set<Integer> without) {
        return new JobRequest(message, attachments, caller, seed, picture, draft, without, parsed);
    }

    /** @throws EaselException when the command or a key is typed wrongly, before any LLM, engine or store gets it */
    public static JobRequest of(String message, Attachments attachments, Caller caller) {
        KeyMask.check(message);
        long seed = ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE);
        return new JobRequest(message, attachments, caller, seed, null, null, Set.of(), null).saying(message);
    }

    public JobRequest with(byte[] file) {
        return with(new Attachments(List.of(Base64.getEncoder().encodeToString(file)), ""));
    }

    public JobRequest with(Attachments others) {
        return new JobRequest(message, others, caller, randomSeed, null, null, skipped, parsed);
    }

    /** Whether it builds on an earlier prompt. */
    public boolean needsDraft() {
        Mode mode = command().mode();
        return mode == Mode.GO || mode == Mode.REFINE;
    }

    /** Whether it builds on an earlier picture. */
    public boolean needsPicture() {
        Mode mode = command().mode();
        return mode == Mode.AGAIN
                || (namedPicture().isPresent() && !needsDraft())
                || (looksAtPicture(mode) && attachments.pictures().isEmpty());
    }

    /** Empty too where the command has no use for the picture that it names. */
    public Optional<PictureName> namedPicture() {
        Command command = command();
        boolean used = looksAtPicture(command.mode())
                || command.mode() == Mode.AGAIN
                || command.mode() == Mode.HISTORY
                || needsDraft()
                || (command.mode().draws() && command.has(Option.CONTROLS));
        return used ? command.get(Option.PICTURE) : Optional.empty();
    }

    private static boolean looksAtPicture(Mode mode) {
        return mode.repaints() || mode == Mode.DESCRIBE || mode == Mode.AUDIT;
    }

    /** The same request in other words. */
    public JobRequest saying(String other) {
        return new JobRequest(
                other,
                attachments,
                caller,
                randomSeed,
                picture,
                draft,
                skipped,
                CommandParser.parse(other).orElse(null));
    }

    public Command command() {
        return Optional.ofNullable(parsed)
                .orElseThrow(
                        () -> EaselException.badInput(
                                "not_a_command",
                                "Easel answers messages that start with `img`, such as `img ar=16:9 city`. `img ?` shows the manual."));
    }

    /** Leaves the message out, since it may hold a key. */
    @Override
    public String toString() {
        return "request of " + caller;
    }
}
