package dev.easel.job;

import dev.easel.command.ValueTypes;
import dev.easel.plan.ImagePlan;
import dev.easel.valves.Valve;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/**
 * The pictures of one command. It goes in rounds, drawing all before auditing any, so that the GPU changes hands once
 * a round and not once a picture.
 */
final class Batch {
    private final Run run;
    private final PromptStage prompts;
    private final DrawStage drawing;
    private final AuditStage.Audits audits;
    private final List<Slot> slots = new ArrayList<>();
    private Duration drawTime = Duration.ZERO;

    /** One picture that was asked for, and the attempts at it. */
    private record Slot(ImagePlan image, List<Attempt> attempts) {
        Attempt last() {
            return attempts.get(attempts.size() - 1);
        }

        Attempt best() {
            return Collections.max(attempts, Comparator.comparingInt(Attempt::score));
        }
    }

    Batch(Run run, PromptStage prompts, DrawStage drawing, AuditStage auditing) {
        this.run = run;
        this.prompts = prompts;
        this.drawing = drawing;
        audits = auditing.begin(run);
        run.plan().images().forEach(image -> slots.add(new Slot(image, new ArrayList<>())));
    }

    /** Gives the last status line. Pictures drawn before a failure are still delivered. */
    String paint() {
        try {
            List<Slot> open = slots;
            for (int round = 0; round < run.plan().retries().attempts() && !open.isEmpty(); round++) {
                draw(open, round);
                open.forEach(slot -> slot.attempts.set(slot.attempts.size() - 1, audits.judge(slot.last())));
                open = open.stream()
                        .filter(slot -> slot.last().verdict().isPresent()
                                && slot.last().score() < run.plan().retries().goodEnough())
                        .toList();
            }
        } finally {
            deliver();
        }
        return run.report().summary(drawTime, run.conversation());
    }

    private void draw(List<Slot> open, int round) {
        Map<List<String>, Wording> shared = new HashMap<>();
        List<Supplier<Attempt>> work = new ArrayList<>();
        for (Slot slot : open) {
            ImagePlan planned = slot.image;
            Wording wording = round == 0
                    ? shared.computeIfAbsent(
                            List.of(planned.words(), planned.negative()), any -> prompts.write(run, planned))
                    : prompts.retry(
                            run,
                            planned,
                            slot.last().wording(),
                            slot.last().verdict().orElseThrow());
            long seed = (planned.settings().seed() + (long) round * slots.size()) & ValueTypes.LARGEST_SEED;
            ImagePlan image = new ImagePlan(
                    planned.subject(),
                    planned.styles(),
                    planned.negative(),
                    planned.settings().withSeed(seed));
            work.add(() -> drawing.draw(run, image, wording, audits.viewer()));
        }
        if (run.plan().engine().isCloud()) {
            drawInParallel(open, work);
            return;
        }
        for (int index = 0; index < work.size(); index++) {
            Attempt attempt = work.get(index).get();
            drawTime = drawTime.plus(attempt.times().getOrDefault("draw", Duration.ZERO));
            keep(open.get(index), attempt);
        }
    }

    /** After a failure no further call is started, but those under way are paid for, and so are waited for. */
    private void drawInParallel(List<Slot> open, List<Supplier<Attempt>> work) {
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
        drawTime = drawTime.plus(Report.since(start));
        if (failure.get() != null) {
            throw failure.get();
        }
    }

    private static Optional<Attempt> unlessFailed(Supplier<Attempt> work, AtomicReference<RuntimeException> failure) {
        try {
            return failure.get() == null ? Optional.of(work.get()) : Optional.empty();
        } catch (RuntimeException e) {
            failure.compareAndSet(null, e);
            return Optional.empty();
        }
    }

    private void keep(Slot slot, Attempt attempt) {
        slot.attempts.add(attempt);
        if (!choosesAmongAttempts()) {
            drawing.show(run, attempt);
        }
    }

    private boolean choosesAmongAttempts() {
        return run.plan().retries().attempts() > 1;
    }

    private void deliver() {
        for (int index = 0; index < slots.size(); index++) {
            Slot slot = slots.get(index);
            if (slot.attempts.isEmpty()) {
                continue;
            }
            Attempt best = slot.best();
            if (choosesAmongAttempts()) {
                drawing.show(run, best);
                explainChoice(slot);
            }
            Citations.cite(run, best, slot.attempts, slots.size() > 1 ? " " + (index + 1) : "");
            prompts.remember(run, slot.image, best.wording());
        }
    }

    private void explainChoice(Slot slot) {
        int wanted = run.valves().get(Valve.MIN_SCORE);
        if (slot.last().verdict().isEmpty()
                && slot.attempts.size() < run.plan().retries().attempts()) {
            run.report().warn("With no score to go by, no further attempt was drawn.");
        } else if (slot.best().score() < wanted && slot.best().verdict().isPresent()) {
            run.report().warn("No attempt reached `min_score` %s, so the best is shown.".formatted(wanted));
        }
    }
}
