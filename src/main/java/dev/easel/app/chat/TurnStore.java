package dev.easel.app.chat;

import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.store.Database;
import dev.easel.job.prompt.Draft;
import dev.easel.job.prompt.Drafts;
import jakarta.inject.Singleton;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/** The job that answered each turn, and what it left. */
@Singleton
final class TurnStore {
    private static final String BEFORE = "before ";

    private final Database database;
    private final Gallery gallery;
    private final Drafts drafts;

    TurnStore(Database database, Gallery gallery, Drafts drafts) {
        this.database = database;
        this.gallery = gallery;
        this.drafts = drafts;
    }

    /** A continued reply has several jobs. Each names the one before it, under a key that no turn can have. */
    void save(String owner, Turn turn, String job) {
        if (turn.continued()) {
            job(owner, turn.id()).ifPresent(earlier -> put(owner, BEFORE + job, earlier));
        }
        put(owner, turn.id(), job);
    }

    private void put(String owner, String turn, String job) {
        database.execute(
                "INSERT INTO chat_turns (owner, turn, job) VALUES (?, ?, ?) ON CONFLICT (owner, turn) DO UPDATE SET job = excluded.job",
                owner,
                turn,
                job);
    }

    Optional<String> job(String owner, String turn) {
        return database.text("SELECT job FROM chat_turns WHERE owner = ? AND turn = ?", owner, turn);
    }

    /** Oldest first. */
    List<String> jobs(String owner, String turn) {
        Deque<String> jobs = new ArrayDeque<>();
        for (Optional<String> job = job(owner, turn); job.isPresent(); job = job(owner, BEFORE + job.get())) {
            jobs.push(job.get());
        }
        return List.copyOf(jobs);
    }

    Optional<Draft> draft(String owner, String turn) {
        return job(owner, turn).flatMap(job -> drafts.ofJob(owner, job));
    }

    /** Those that the reply shows, oldest first. */
    List<StoredImage> pictures(String owner, String turn) {
        return jobs(owner, turn).stream()
                .flatMap(job -> gallery.shownBy(owner, job).stream())
                .toList();
    }
}
