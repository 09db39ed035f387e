package dev.easel.prompt;

import dev.easel.store.Database;
import dev.easel.support.Json;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.jdbi.v3.core.Jdbi;

/** The last prompt of each user in each chat. */
@Singleton
public final class Drafts {
    private final Jdbi jdbi;

    public Drafts(Database database) {
        jdbi = database.jdbi();
    }

    public Optional<Draft> find(String owner, String chat) {
        return jdbi.withHandle(
                        handle -> handle.select("SELECT draft FROM drafts WHERE owner = ? AND chat = ?", owner, chat)
                                .mapTo(String.class)
                                .findOne())
                .map(json -> Json.read(json, Draft.class));
    }

    public void save(String owner, String chat, Draft draft) {
        jdbi.useHandle(handle -> handle.execute(
                "INSERT INTO drafts (owner, chat, draft) VALUES (?, ?, ?) ON CONFLICT (owner, chat) DO UPDATE SET draft = excluded.draft",
                owner,
                chat,
                Json.write(draft)));
    }
}
