package dev.easel.job.filter;

import dev.easel.backend.llm.Conversation;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoder;
import dev.easel.job.Attachments;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lease;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.ImagePlan;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.Region;
import dev.easel.settings.valves.FilterLevel;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jboss.logging.Logger;

/** Holds each job to its user's {@code content_filter}. Every check throws unless it has run and found nothing. */
@Singleton
public final class ContentFilter {
    /** The code of a refusal. */
    public static final String REFUSED = "filtered";

    private static final Logger LOG = Logger.getLogger(ContentFilter.class);

    private final PromptCheck prompts;
    private final PictureCheck pictures;
    private final Guardians guardians;

    private enum Part {
        PROMPT("Sorry, that is not something Easel draws here. Try another idea."),
        ATTACHMENT("Sorry, Easel cannot use that picture here. Try another one."),
        RESULT(
                "Sorry, a picture came out unsuitable, so it is not shown and does not count. Try again, or change the words.");

        private final String refusal;

        Part(String refusal) {
            this.refusal = refusal;
        }
    }

    ContentFilter(PromptCheck prompts, PictureCheck pictures, Guardians guardians) {
        this.prompts = prompts;
        this.pictures = pictures;
        this.guardians = guardians;
    }

    /** By their names in the catalogue. */
    public List<String> missingModels() {
        return pictures.missingModels();
    }

    public Checks forJob(ResolvedRequest resolved, JobReporter reporter) {
        return new Checks(resolved, reporter);
    }

    /** The checks of one run of a job. */
    public final class Checks {
        private final ResolvedRequest resolved;
        private final Lease lease;
        private final JobReporter reporter;
        private final FilterLevel level;

        private Checks(ResolvedRequest resolved, JobReporter reporter) {
            this.resolved = resolved;
            lease = reporter.lease();
            this.reporter = reporter;
            level = FilterLevel.of(resolved.saved());
        }

        /** Before anything is sent anywhere: the typed words, and the pictures that the job starts from. */
        public void request() {
            Mode mode = resolved.command().mode();
            if (mode.isPlanned()) {
                check(Part.PROMPT, "words", () -> prompts.byWords(typed(), level));
            }
            if (level != FilterLevel.OFF && (mode.draws() || mode == Mode.AUDIT || mode == Mode.DESCRIBE)) {
                // Nothing is drawn, and paid for, that could not be checked. Others can draw during a download.
                try {
                    pictures.prepare(reporter.onProgress(lease::releaseSlot));
                } catch (EaselException e) {
                    throw unchecked(e);
                } finally {
                    lease.retakeSlot();
                }
                check(
                        Part.ATTACHMENT,
                        "attachments",
                        () -> given().flatMap(picture -> look(picture.get(), reporter).stream())
                                .findFirst());
            }
        }

        /** @param prompt the picture's words, as an LLM may have rewritten them */
        public void prompt(ImagePlan image, String prompt, Conversation conversation) {
            List<String> versions = Stream.concat(wordsOf(image), Stream.of(prompt))
                    .filter(text -> !text.isBlank())
                    .distinct()
                    .toList();
            check(
                    Part.PROMPT,
                    Hashes.sha256(Json.write(versions)),
                    () -> prompts.byWords(versions, level)
                            .or(() -> prompts.byLlm(versions, resolved.caller(), resolved.saved(), conversation)));
        }

        /** Before it is stored or shown. */
        public void result(String step, byte[] png) {
            if (level != FilterLevel.OFF) {
                // It may be paid for, so a cancellation does not throw it away.
                refuseFor(Part.RESULT, step, () -> look(Decoder.decode(png), reporter.with(new Cancellation())));
            }
        }

        /** So that a later run of the job does not draw a refused picture again. */
        public void notRefusedBefore(String step) {
            if (level != FilterLevel.OFF
                    && lease.journal().find(mark(step), String.class).isPresent()) {
                throw refusal(Part.RESULT);
            }
        }

        private List<String> typed() {
            Stream<String> change =
                    resolved.command().mode() == Mode.REFINE ? Stream.of(resolved.expandTypedWords()) : Stream.empty();
            return Stream.concat(change, resolved.plan().images().stream().flatMap(ContentFilter::wordsOf))
                    .toList();
        }

        /** Each is decoded when its turn comes. */
        private Stream<Supplier<BufferedImage>> given() {
            return resolved.source()
                    .map(source -> Stream.concat(Stream.of(source.picture()), source.references().stream())
                            .<Supplier<BufferedImage>>map(picture -> () -> picture))
                    .orElseGet(() -> resolved.request().attachments().pictures().stream()
                            .map(file -> () -> Decoder.decode(Attachments.forAudit(Attachments.bytesOf(file)))));
        }

        private Optional<Objection> look(BufferedImage picture, Progress progress) {
            reporter.status("Checking the picture");
            return pictures.objectionTo(picture, level, progress);
        }

        /** A check that has passed is not repeated for the job's other pictures, or in its later runs. */
        private void check(Part part, String subject, Supplier<Optional<Objection>> check) {
            if (level != FilterLevel.OFF) {
                String step = "%s check of %s".formatted(level.id(), subject);
                lease.journal().computeIfAbsent(step, Boolean.class, () -> {
                    refuseFor(part, step, check);
                    return true;
                });
            }
        }

        private void refuseFor(Part part, String step, Supplier<Optional<Objection>> check) {
            Optional<Objection> objection;
            try {
                objection = check.get();
            } catch (EaselException e) {
                throw unchecked(e);
            }
            if (objection.isPresent()) {
                String reason = "%s in the %s".formatted(objection.get().id(), Text.lower(part.name()));
                LOG.infof("The content filter found %s", reason);
                guardians.noteRefusal(
                        resolved.caller().user(),
                        lease.job() + " " + step,
                        KeyMask.mask(resolved.request().message()),
                        reason);
                lease.journal().save(mark(step), reason);
                throw refusal(part);
            }
        }
    }

    /** The failure's own kind could start a fallback, or pass for an engine's. */
    private static EaselException unchecked(EaselException cause) {
        return cause.kind() == EaselException.Kind.CANCELLED || cause.code().equals("bad_picture")
                ? cause
                : new EaselException(
                        EaselException.Kind.EXTERNAL,
                        "filter_failed",
                        "The content filter cannot check this, so nothing is shown. Try again, or tell an admin: "
                                + cause.getMessage(),
                        cause);
    }

    /** All that says what to draw. The exclusions say what not to. */
    private static Stream<String> wordsOf(ImagePlan image) {
        return Stream.concat(
                Stream.of(
                        image.words(),
                        image.settings().inlineOptions(),
                        image.settings().text(Option.DETAIL).orElse("")),
                image.settings().regions().stream().map(Region::prompt));
    }

    private static String mark(String step) {
        return "refused " + step;
    }

    private static EaselException refusal(Part part) {
        return new EaselException(EaselException.Kind.FORBIDDEN, REFUSED, part.refusal);
    }
}
