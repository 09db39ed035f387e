package dev.easel.job.prompt;

import dev.easel.base.Json;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.data.store.PromptKey;
import jakarta.inject.Singleton;
import java.time.Instant;
import java.util.Optional;
import org.jdbi.v3.core.Handle;

/** The last prompt of each user in each chat, and the prompt that each job left. */
@Singleton
public final class Drafts {
    private final Database database;

    public Drafts(Database database) {
        this.database = database;
    }

    public Optional<Draft> find(String owner, String chat) {
        return first("SELECT draft FROM drafts WHERE owner = ? AND chat = ?", owner, chat);
    }

    public Optional<Draft> ofJob(String owner, String job) {
        return first("SELECT draft FROM job_drafts WHERE owner = ? AND job = ?", owner, job);
    }

    /** Saves it as the job's prompt, and as the chat's last. */
    public void save(String owner, String chat, String job, Draft draft) {
        database.execute(
                "INSERT INTO job_drafts (job, owner, draft, prompt_key) VALUES (?, ?, ?, ?) ON CONFLICT (job) DO UPDATE SET draft = excluded.draft, prompt_key = excluded.prompt_key",
                job,
                owner,
                Json.write(draft),
                PromptKey.of(draft.prompt()));
        save(owner, chat, draft);
    }

    public void save(String owner, String chat, Draft draft) {
        database.execute(
                "INSERT INTO drafts (owner, chat, draft, prompt_key, saved) VALUES (?, ?, ?, ?, ?) ON CONFLICT (owner, chat) DO UPDATE SET draft = excluded.draft, prompt_key = excluded.prompt_key, saved = excluded.saved",
                owner,
                chat,
                Json.write(draft),
                PromptKey.of(draft.prompt()),
                System.currentTimeMillis());
    }

    /** Deletes a few of those that are older. False when there were none. */
    public boolean deleteSomeBefore(Instant time) {
        boolean ofJobs = database.erase(
                "DELETE FROM job_drafts WHERE job IN (SELECT job FROM job_drafts WHERE job < ? LIMIT 100)",
                Ids.firstAt(time));
        boolean ofChats = database.erase(
                "DELETE FROM drafts WHERE (owner, chat) IN (SELECT owner, chat FROM drafts WHERE saved < ? LIMIT 100)",
                time.toEpochMilli());
        return ofJobs || ofChats;
    }

    public static void deleteOfJob(Handle handle, String job) {
        handle.execute("DELETE FROM job_drafts WHERE job = ?", job);
    }

    public static void deleteWith(Handle handle, String owner, String prompt) {
        handle.execute("DELETE FROM drafts WHERE owner = ? AND prompt_key = ?", owner, PromptKey.of(prompt));
        handle.execute("DELETE FROM job_drafts WHERE owner = ? AND prompt_key = ?", owner, PromptKey.of(prompt));
    }

    /** Where both have a last prompt in one chat, the new owner's stays. */
    public static void move(Handle transaction, String from, String to) {
        transaction.execute("UPDATE job_drafts SET owner = ? WHERE owner = ?", to, from);
        transaction.execute(
                "UPDATE drafts SET owner = ? WHERE owner = ? AND chat NOT IN (SELECT chat FROM drafts WHERE owner = ?)",
                to,
                from,
                to);
        transaction.execute("DELETE FROM drafts WHERE owner = ?", from);
    }

    private Optional<Draft> first(String query, Object... values) {
        return database.text(query, values).map(json -> Json.read(json, Draft.class));
    }
}
