package dev.easel.job.pipeline;

import dev.easel.backend.llm.Conversation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoder;
import dev.easel.job.Attachments;
import dev.easel.job.audit.Rater;
import dev.easel.job.audit.Verdict;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lane;
import dev.easel.job.queue.Lease;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Command;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import dev.easel.language.metadata.Recipes;
import dev.easel.language.plan.LoraTags;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** {@code img:audit}: judges the attached or last picture, or ranks several. */
@Singleton
record AuditCommand(Judges judges) implements CommandHandler {
    private static final int MOST_PICTURES = 14;

    @Override
    public Mode mode() {
        return Mode.AUDIT;
    }

    @Override
    public Optional<Lane> admit(ResolvedRequest resolved) {
        filesOf(resolved);
        return Optional.of(Lane.TEXT);
    }

    /** @throws EaselException when there are too many attachments, or one is no picture that Easel reads */
    private static List<byte[]> filesOf(ResolvedRequest resolved) {
        List<String> attached = resolved.request().attachments().pictures();
        if (attached.size() > MOST_PICTURES) {
            throw EaselException.badInput(
                    "bad_picture",
                    "%s pictures are attached, and the limit is %s.".formatted(attached.size(), MOST_PICTURES));
        }
        List<byte[]> files = attached.stream().map(Attachments::bytesOf).toList();
        files.forEach(Decoder::check);
        return files;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Lease lease = reporter.lease();
        Conversation conversation = new Conversation(reporter, resolved.saved(), resolved.caller(), reporter.job());
        Judges.Panel panel = judges.forJob(resolved.caller(), resolved.saved(), lease, reporter, conversation);
        resolved.command().warnings().forEach(reporter::warn);
        List<byte[]> files = filesOf(resolved);
        List<Verdict> verdicts = new ArrayList<>();
        for (byte[] file : files) {
            String number = files.size() > 1 ? " " + (verdicts.size() + 1) : "";
            Rater.Subject subject = subjectOf(resolved, file);
            Verdict verdict =
                    lease.journal().computeIfAbsent("audit" + number, Verdict.class, () -> judge(panel, file, subject));
            verdicts.add(verdict);
            if (!subject.words().isEmpty()) {
                reporter.cite("PROMPT" + number, Markdown.block("text", subject.english()));
            }
            reporter.cite("SCORE" + number + " " + verdict.badge(), Citations.verdict(verdict, List.of()));
        }
        List<Integer> ranking = IntStream.range(0, verdicts.size())
                .boxed()
                .sorted(Comparator.comparing(verdicts::get, Verdict.RANKING.reversed()))
                .toList();
        reporter.markdown(verdicts.size() == 1 ? summary(verdicts.get(0)) : table(ranking, verdicts));
        reporter.audit(Json.object()
                .setAll(Map.of("audit", Json.tree(verdicts.get(ranking.get(0))), "audits", Json.tree(verdicts))));
        return reporter.summary(Duration.ZERO, conversation);
    }

    private static Verdict judge(Judges.Panel panel, byte[] file, Rater.Subject subject) {
        try {
            return panel.judge(Attachments.forAudit(file), subject, model -> {});
        } catch (EaselException e) {
            throw e.kind() == EaselException.Kind.CANCELLED
                    ? e
                    : new EaselException(e.kind(), e.code(), "The picture is not audited: " + e.getMessage());
        }
    }

    /** The words that were typed, else those that the picture was drawn from, as the gallery or the file has them. */
    private static Rater.Subject subjectOf(ResolvedRequest resolved, byte[] file) {
        Rater.Subject typed = subjectOf(resolved.command());
        if (!typed.words().isEmpty()) {
            return typed;
        }
        Optional<Rater.Subject> own = resolved.draft()
                .map(draft -> new Rater.Subject(draft.words(), resolved.earlierPrompt(), draft.negative()))
                // A file's negative prompt is mostly a list of flaws, which are no things to look for.
                .or(() -> Recipes.find(file)
                        .map(found -> subjectOf(found.command()))
                        .map(found -> new Rater.Subject(found.words(), found.english(), "")));
        return own.map(found -> new Rater.Subject(
                        found.words(), found.english(), Text.commaList(found.exclusions(), typed.exclusions())))
                .orElse(typed);
    }

    private static Rater.Subject subjectOf(Command command) {
        String words = LoraTags.without(Escapes.remove(Text.commaList(command.subject(), command.styles())));
        return new Rater.Subject(words, words, Escapes.remove(command.negative()));
    }

    private static String summary(Verdict verdict) {
        String hint = verdict.lacksMatch() ? " Whether it shows what was wanted is not known." : "";
        return Markdown.message(
                "%s. %s.%s %s".formatted(verdict.badge(), verdict.parts(), hint, String.join(" ", verdict.failures())));
    }

    private static String table(List<Integer> ranking, List<Verdict> verdicts) {
        return Markdown.table(
                List.of("place", "picture", "score", ""),
                ranking.stream()
                        .map(index -> List.of(
                                String.valueOf(ranking.indexOf(index) + 1),
                                "number " + (index + 1),
                                verdicts.get(index).badge(),
                                verdicts.get(index).parts()))
                        .toList());
    }
}
