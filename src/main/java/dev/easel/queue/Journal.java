package dev.easel.queue;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import dev.easel.support.Json;
import java.util.Optional;
import org.jdbi.v3.core.Handle;

/** The results of an unfinished job's steps, by name, as JSON. */
public final class Journal {
    private static final ObjectMapper MAPPER =
            Json.MAPPER.copy().registerModules(new Jdk8Module(), new JavaTimeModule());

    private Journal() {}

    public static void put(Handle handle, String job, String name, Object result) {
        try {
            handle.execute(
                    "INSERT INTO job_steps (job, name, content) VALUES (?, ?, ?) ON CONFLICT (job, name) DO UPDATE SET content = excluded.content",
                    job,
                    name,
                    MAPPER.writeValueAsString(result));
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(e);
        }
    }

    public static <T> Optional<T> find(Handle handle, String job, String name, Class<T> type) {
        return handle.select("SELECT content FROM job_steps WHERE job = ? AND name = ?", job, name)
                .mapTo(String.class)
                .findOne()
                .map(json -> {
                    try {
                        return MAPPER.readValue(json, type);
                    } catch (JsonProcessingException e) {
                        throw new IllegalStateException("A stored " + type.getSimpleName() + " is unreadable", e);
                    }
                });
    }

    static void remove(Handle handle, String job, String name) {
        handle.execute("DELETE FROM job_steps WHERE job = ? AND name = ?", job, name);
    }
}
