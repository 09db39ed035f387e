package dev.easel.job.pipeline;

import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Turns;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.job.event.BatchProgress;
import dev.easel.job.event.JobReporter;
import dev.easel.job.filter.ContentFilter;
import dev.easel.job.queue.Lease;
import dev.easel.language.plan.ImagePlan;
import dev.easel.settings.option.ValueTypes;
import dev.easel.settings.valves.Valve;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jboss.logging.MDC;

/**
 * The pictures of one command. It goes in rounds, drawing all before auditing any, so that the GPU changes hands once
 * a round and not once a picture. Every prompt, picture and audit is saved as it is done, so a later run of the job
 * passes over them.
 */
final class Batch {
    private final JobContext context;
    private final Lease lease;
    private final PromptStage prompts;
    private final DrawStage drawing;
    private final AuditStage.Audits audits;
    private final SweepSheets sheets;
    private final List<Slot> slots = new ArrayList<>();
    private final AtomicInteger lostCalls = new AtomicInteger();
    private final AtomicReference<EaselException> refusal = new AtomicReference<>();
    private final BatchProgress progress;
    private Duration drawTime = Duration.ZERO;

    /** One picture that was asked for, and the attempts at it. */
    private record Slot(int index, ImagePlan image, List<Attempt> attempts) {
        Attempt last() {
            return attempts.get(attempts.size() - 1);
        }

        String step(String name, int round) {
            return name + " " + index + " " + round;
        }
    }

    Batch(JobContext context, PromptStage prompts, DrawStage drawing, AuditStage auditing, SweepSheets sheets) {
        this.sheets = sheets;
        this.context = context;
        lease = context.lease();
        this.prompts = prompts;
        this.drawing = drawing;
        audits = auditing.begin(context);
        context.plan().images().forEach(image -> slots.add(new Slot(slots.size(), image, new ArrayList<>())));
        progress = new BatchProgress(slots.size());
    }

    /** Gives the last status line. Pictures drawn before a failure are still delivered. */
    String paint() {
        List<Attempt> delivered = List.of();
        try {
            List<Slot> open = slots;
            for (int round = 0; round < context.plan().retries().attempts() && !open.isEmpty(); round++) {
                open = play(open, round);
            }
        } finally {
            if (!lease.isPostponed()) {
                delivered = deliver();
            }
        }
        if (lostCalls.get() > 0) {
            throw EaselException.external(
                    "maybe_billed",
                    "Easel was interrupted while %s under way. You may have been billed, so nothing was repeated. Send the command again for what is missing."
                            .formatted(lostCalls.get() == 1 ? "a paid call was" : lostCalls + " paid calls were"));
        }
        if (refusal.get() != null) {
            throw refusal.get();
        }
        return StatusLine.of(context.plan(), delivered) + " | "
                + context.reporter().summary(drawTime, context.conversation());
    }

    /** Gives the slots that want another attempt. */
    private List<Slot> play(List<Slot> open, int round) {
        draw(open, round);
        List<Slot> drawn =
                open.stream().filter(slot -> slot.attempts.size() > round).toList();
        if (context.plan().audit()) {
            drawn.forEach(slot -> slot.attempts.set(
                    round,
                    lease.journal()
                            .computeIfAbsent(
                                    slot.step("audit", round),
                                    Attempt.class,
                                    () -> audits.judge(slot.last(), slot.attempts.get(0)))));
        }
        return drawn.stream()
                .filter(slot -> slot.last().verdict().isPresent()
                        && slot.last().score() < context.plan().retries().goodEnough())
                .toList();
    }

    private void draw(List<Slot> open, int round) {
        List<Supplier<Optional<Attempt>>> work = new ArrayList<>();
        for (Slot slot : open) {
            FinalPrompt finalPrompt = promptFor(slot, round);
            prompts.check(context, slot.image, finalPrompt);
            ImagePlan image = prompts.withReferences(context, slot.image);
            int later = open.size() - work.size() - 1;
            work.add(() -> unlessRefused(image, () -> attempt(slot, image, round, finalPrompt, later)));
        }
        if (round == 0) {
            audits.prepare(open.get(0).image);
        }
        if (context.plan().engineId().isCloud()) {
            drawInParallel(open, work);
            return;
        }
        for (int index = 0; index < work.size(); index++) {
            Slot slot = open.get(index);
            work.get(index).get().ifPresent(attempt -> {
                drawTime = drawTime.plus(attempt.times().getOrDefault("draw", Duration.ZERO));
                keep(slot, attempt);
            });
        }
    }

    /** Pictures with the same words share their first prompt. It is written for one engine's model, so a fallback gets its own. */
    private FinalPrompt promptFor(Slot slot, int round) {
        ImagePlan image = slot.image;
        String step = round > 0
                ? slot.step("prompt", round)
                : "prompt "
                        + Hashes.sha256(Json.write(List.of(
                                // In capitals, as the journals of unfinished jobs have it.
                                context.plan().engineId().id().toUpperCase(Locale.ROOT),
                                context.plan().preset().dialect(),
                                image.words(),
                                image.negative())));
        return lease.journal()
                .computeIfAbsent(
                        step,
                        FinalPrompt.class,
                        () -> round == 0
                                ? prompts.write(context, image)
                                : prompts.retry(
                                        context,
                                        image,
                                        slot.last().finalPrompt(),
                                        slot.last().verdict().orElseThrow()));
    }

    /** That one value of a sweep is refused, or one result is filtered, says nothing about the others, so they are drawn before the job fails. */
    private Optional<Attempt> unlessRefused(ImagePlan image, Supplier<Optional<Attempt>> work) {
        try {
            return work.get();
        } catch (EaselException e) {
            if (e.code().equals(ContentFilter.REFUSED)) {
                refusal.compareAndSet(null, e);
                return Optional.empty();
            }
            if (image.label().isEmpty() || !e.code().equals("refused")) {
                throw e;
            }
            refusal.compareAndSet(
                    null, new EaselException(e.kind(), e.code(), quote(image.label()) + ": " + e.getMessage(), e));
            return Optional.empty();
        }
    }

    /** Empty for a paid call whose answer an earlier run did not live to see. */
    private Optional<Attempt> attempt(Slot slot, ImagePlan image, int round, FinalPrompt finalPrompt, int later) {
        String step = slot.step("picture", round);
        Optional<Attempt> attempt = lease.journal().find(step, Attempt.class).or(() -> {
            lease.yieldIfDue();

            long seed = (slot.image.settings().seed() + (long) round * slots.size()) & ValueTypes.LARGEST_SEED;
            return drawing.draw(
                    context, step, image.withSeed(seed), finalPrompt, audits.viewer(), progress.of(slot.index, later));
        });
        if (attempt.isEmpty()) {
            lostCalls.incrementAndGet();
        }
        return attempt;
    }

    /** After a failure or a cancellation no further call is started, but those under way are paid for, and so are waited for. */
    private void drawInParallel(List<Slot> open, List<Supplier<Optional<Attempt>>> work) {
        long start = System.nanoTime();
        AtomicReference<RuntimeException> failure = new AtomicReference<>();
        ExecutorService threads = Executors.newFixedThreadPool(Turns.CLOUD_LIMIT);
        List<CompletableFuture<Optional<Attempt>>> results = work.stream()
                .map(one -> CompletableFuture.supplyAsync(() -> unlessFailed(one, failure), threads))
                .toList();
        threads.shutdown();
        for (int index = 0; index < results.size(); index++) {
            Slot slot = open.get(index);
            results.get(index).join().ifPresent(attempt -> keep(slot, attempt));
        }
        drawTime = drawTime.plus(JobReporter.since(start));
        if (context.cancellation().isRequested() && !lease.isPostponed()) {
            explainPaidPictures();
        }
        context.cancellation().check();
        if (failure.get() != null) {
            throw failure.get();
        }
    }

    private void explainPaidPictures() {
        int paid = slots.stream().mapToInt(slot -> slot.attempts.size()).sum();
        if (paid > 0) {
            context.reporter()
                    .warn("A call that is under way cannot be taken back, so %s paid for and stored."
                            .formatted(paid == 1 ? "1 picture was" : paid + " pictures were"));
        }
    }

    private Optional<Attempt> unlessFailed(
            Supplier<Optional<Attempt>> work, AtomicReference<RuntimeException> failure) {
        try {
            MDC.put("job", lease.job());
            return failure.get() == null ? work.get() : Optional.empty();
        } catch (RuntimeException e) {
            failure.compareAndSet(null, e);
            return Optional.empty();
        }
    }

    private void keep(Slot slot, Attempt attempt) {
        slot.attempts.add(attempt);
        if (!choosesAmongAttempts() && !context.plan().isSweep()) {
            drawing.storing().show(context, attempt);
        }
    }

    private boolean choosesAmongAttempts() {
        return context.plan().retries().attempts() > 1;
    }

    /** Its owner may have deleted an attempt meanwhile. */
    private Attempt best(Slot slot) {
        return Collections.max(
                slot.attempts,
                Comparator.<Attempt, Boolean>comparing(
                                attempt -> drawing.storing().isStored(context, attempt))
                        .thenComparing(Attempt.RANKING));
    }

    /** Gives the best attempt at each picture that was drawn. */
    private List<Attempt> deliver() {
        List<Slot> drawn =
                slots.stream().filter(slot -> !slot.attempts.isEmpty()).toList();
        List<Attempt> chosen = drawn.stream().map(this::best).toList();
        if (context.plan().isSweep() && !drawn.isEmpty()) {
            sheets.show(context, chosen);
        }
        List<String> headlines = new ArrayList<>();
        for (Slot slot : drawn) {
            Attempt best = chosen.get(headlines.size());
            if (choosesAmongAttempts()) {
                if (!context.plan().isSweep()) {
                    drawing.storing().show(context, best);
                }
                explainChoice(slot, best);
            }
            Citations.cite(context, best, slot.attempts, slots.size() > 1 ? " " + (slot.index + 1) : "");
            prompts.remember(context, slot.image, best.finalPrompt());
            headlines.add(Citations.headline(best, slots.size() > 1 ? String.valueOf(headlines.size() + 1) : ""));
        }
        if (chosen.stream().anyMatch(best -> best.verdict().isPresent())) {
            context.reporter().scores(String.join("  \n", headlines));
        }
        return chosen;
    }

    private void explainChoice(Slot slot, Attempt best) {
        int wanted = context.valves().get(Valve.MIN_SCORE);
        if (slot.last().verdict().isEmpty()
                && slot.attempts.size() < context.plan().retries().attempts()) {
            context.reporter().warn("With no score to go by, no further attempt was drawn.");
        } else if (best.score() < wanted && best.verdict().isPresent()) {
            context.reporter().warn("No attempt reached `min_score` %s, so the best is shown.".formatted(wanted));
        }
    }
}
