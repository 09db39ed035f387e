package dev.easel.base.home;

import static dev.easel.base.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.easel.base.AtomicFiles;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.TextFiles;
import dev.easel.base.Variable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The environment variables, as they stood at the start. A blank one counts as unset. */
public final class Environment {
    private final Map<String, String> variables;

    public Environment(Map<String, String> variables) {
        this.variables = Map.copyOf(variables);
    }

    /** For a name that is not in the table: a valve's, or the system's. */
    public Optional<String> get(String name) {
        return Optional.ofNullable(variables.get(name)).map(String::strip).filter(value -> !value.isEmpty());
    }

    /** Empty when it is unset and has no default. */
    public <T> Optional<T> find(Variable<T> variable) {
        return variable.in(variables);
    }

    /** For one that has a default. */
    public <T> T value(Variable<T> variable) {
        return find(variable).orElseThrow();
    }

    public boolean has(Variable<?> variable) {
        return find(variable).isPresent();
    }

    /** All of them, for a process of Easel's own. */
    public Map<String, String> variables() {
        return variables;
    }

    /** The names of the variables that are set, and that only the service reads. */
    List<String> serviceVariables() {
        return variables.keySet().stream()
                .filter(name -> name.matches("EASEL_(?!HOME$|API_KEY$|REMOTE$).+|HF_(ENDPOINT|TOKEN)")
                        && get(name).isPresent())
                .sorted()
                .toList();
    }

    public boolean offline() {
        return value(Variable.OFFLINE);
    }

    public Home home() {
        return Home.of(variables);
    }

    /** Names this node among those on one database. It is the same after a restart. */
    public String nodeId() {
        return Hashes.sha256(key(Variable.NODE_ID, home().folder().resolve("node.id")) + home().folder())
                .substring(0, 16);
    }

    public Path userFolder() {
        return Home.userFolder(variables);
    }

    public String serviceKey() {
        return key(Variable.API_KEY, home().serviceKey());
    }

    public String secretKey() {
        return key(Variable.SECRET_KEY, home().secretKey());
    }

    /** The key in the variable, else the one in the file, which is made at first use. */
    private String key(Variable<String> variable, Path file) {
        return find(variable).orElseGet(() -> {
            try {
                if (!Files.exists(file)) {
                    home().create();
                    AtomicFiles.write(file, (Secrets.randomToken(32) + "\n").getBytes(UTF_8));
                }
                String key = TextFiles.read(file).strip();
                if (key.isEmpty()) {
                    throw EaselException.badInput(
                            "bad_key",
                            "%s is empty. Restore it, or delete it to have a new key made."
                                    .formatted(quote(file.toString())));
                }
                return key;
            } catch (IOException e) {
                throw EaselException.cannotWrite(quote(file.toString()), e);
            }
        });
    }
}
