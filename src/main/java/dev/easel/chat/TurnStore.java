package dev.easel.chat;

import dev.easel.gallery.Gallery;
import dev.easel.gallery.StoredImage;
import dev.easel.prompt.Draft;
import dev.easel.prompt.Drafts;
import dev.easel.store.Database;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import org.jdbi.v3.core.Jdbi;

/** The job that answered each turn, and what it left. */
@Singleton
final class TurnStore {
    private final Jdbi jdbi;
    private final Gallery gallery;
    private final Drafts drafts;

    TurnStore(Database database, Gallery gallery, Drafts drafts) {
        jdbi = database.jdbi();
        this.gallery = gallery;
        this.drafts = drafts;
    }

    void save(String owner, String turn, String job) {
        jdbi.useHandle(handle -> handle.execute(
                "INSERT INTO chat_turns (owner, turn, job) VALUES (?, ?, ?) ON CONFLICT (owner, turn) DO UPDATE SET job = excluded.job",
                owner,
                turn,
                job));
    }

    Optional<String> job(String owner, String turn) {
        return jdbi.withHandle(
                handle -> handle.select("SELECT job FROM chat_turns WHERE owner = ? AND turn = ?", owner, turn)
                        .mapTo(String.class)
                        .findOne());
    }

    Optional<Draft> draft(String owner, String turn) {
        return job(owner, turn).flatMap(job -> drafts.ofJob(owner, job));
    }

    /** Those that the reply shows, oldest first. */
    List<StoredImage> pictures(String owner, String turn) {
        List<String> ids = jdbi.withHandle(handle -> handle.select(
                        "SELECT id FROM images JOIN chat_turns USING (owner, job) WHERE owner = ? AND turn = ? AND shown = 1 ORDER BY id",
                        owner,
                        turn)
                .mapTo(String.class)
                .list());
        return ids.stream().map(id -> gallery.get(owner, id)).toList();
    }
}
