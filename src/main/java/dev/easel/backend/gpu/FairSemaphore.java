package dev.easel.backend.gpu;

import dev.easel.base.Cancellation;
import dev.easel.base.Progress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Lets a few jobs through at a time. Of those waiting, the one whose owner has waited longest for a turn goes first. */
final class FairSemaphore {

    private record Waiter(String owner, long ticket) {}

    private final List<Waiter> waiting = new ArrayList<>();
    private final Map<String, Long> lastServed = new HashMap<>();
    private final Map<String, Integer> held = new HashMap<>();
    private final boolean oneForEveryone;
    private int free;
    private long ticks;

    FairSemaphore(int capacity) {
        this(capacity, false);
    }

    /** @param oneForEveryone whether someone who holds no permit gets one even when none is free */
    FairSemaphore(int capacity, boolean oneForEveryone) {
        this.oneForEveryone = oneForEveryone;
        free = capacity;
    }

    Permit enter(String owner, Progress progress) {
        Waiter self = join(owner);
        try {
            int told = 0;
            for (int place = advance(self, told, progress); place > 0; place = advance(self, told, progress)) {
                progress.status(Permit.waitingAt(place));
                told = place;
            }
            return () -> leave(owner);
        } finally {
            giveUp(self);
        }
    }

    /** Empty, at once, unless a permit is free and nobody waits. */
    synchronized Optional<Permit> tryEnter() {
        if (isBusy()) {
            return Optional.empty();
        }
        free--;
        return Optional.of(this::leave);
    }

    synchronized boolean isBusy() {
        return free <= 0 || !waiting.isEmpty();
    }

    private synchronized Waiter join(String owner) {
        Waiter waiter = new Waiter(owner, ticks++);
        waiting.add(waiter);
        notifyAll();
        return waiter;
    }

    /** Waits until the waiter is let in, which gives 0, or its place is another than it was told. */
    private synchronized int advance(Waiter self, int told, Progress progress) {
        while (true) {
            progress.cancellation().check();
            int place = placeOf(self);
            if (place <= free || (oneForEveryone && !held.containsKey(self.owner))) {
                free--;
                held.merge(self.owner, 1, Integer::sum);
                waiting.remove(self);
                lastServed.put(self.owner, ticks++);
                return 0;
            }
            int inQueue = place - Math.max(0, free);
            if (inQueue != told) {
                return inQueue;
            }
            try {
                wait(100);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw Cancellation.exception();
            }
        }
    }

    /** Each owner's first waiter goes before anyone's second. */
    private int placeOf(Waiter self) {
        Map<String, Integer> counts = new HashMap<>();
        Map<Waiter, Integer> rounds = new HashMap<>();
        waiting.forEach(waiter -> rounds.put(waiter, counts.merge(waiter.owner, 1, Integer::sum)));
        Comparator<Waiter> order = Comparator.<Waiter>comparingInt(waiter -> rounds.getOrDefault(waiter, 0))
                .thenComparingLong(waiter -> lastServed.getOrDefault(waiter.owner, -1L))
                .thenComparingLong(Waiter::ticket);
        return 1
                + (int) waiting.stream()
                        .filter(other -> order.compare(other, self) < 0)
                        .count();
    }

    private synchronized void giveUp(Waiter self) {
        waiting.remove(self);
        notifyAll();
    }

    private synchronized void leave(String owner) {
        held.computeIfPresent(owner, (any, count) -> count > 1 ? count - 1 : null);
        leave();
    }

    private synchronized void leave() {
        free++;
        notifyAll();
    }
}
