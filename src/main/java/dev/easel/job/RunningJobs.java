package dev.easel.job;

import dev.easel.support.Cancellation;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The jobs under way in this process, and the means to stop each. */
@Singleton
final class RunningJobs {
    private final Map<String, Entry> byId = new ConcurrentHashMap<>();

    private record Entry(String owner, Cancellation cancellation) {}

    void add(Job job, Cancellation cancellation) {
        byId.put(job.id(), new Entry(job.owner(), cancellation));
    }

    void remove(String id) {
        byId.remove(id);
    }

    void cancel(String id) {
        Optional.ofNullable(byId.get(id)).ifPresent(entry -> entry.cancellation.request());
    }

    /** Gives how many there were. */
    int cancelAllOf(String owner) {
        List<Entry> owned = byId.values().stream()
                .filter(entry -> entry.owner.equals(owner))
                .toList();
        owned.forEach(entry -> entry.cancellation.request());
        return owned.size();
    }

    void cancelAll() {
        byId.keySet().forEach(this::cancel);
    }
}
