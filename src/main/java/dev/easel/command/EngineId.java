package dev.easel.command;

import java.util.List;

/** How commands and messages name an engine. An engine's {@link Plugin} declares it. */
public interface EngineId {
    /** What {@code ge=} takes, and what is stored. */
    String id();

    /** The name with which a sentence starts. */
    String title();

    /** A cloud engine bills for each picture and needs no GPU here. */
    boolean isCloud();

    /** Other names that {@code ge=} takes, the shortcut first. */
    List<String> aliases();

    static EngineId of(String id, String title, boolean isCloud, String... aliases) {
        record Declared(String id, String title, boolean isCloud, List<String> aliases) implements EngineId {}
        return new Declared(id, title, isCloud, List.of(aliases));
    }
}
