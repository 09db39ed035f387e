package dev.easel.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.AtomicFiles;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A JSON object in the home folder, some of whose values are encrypted under the home's secret key. */
final class SecretFile {
    private final Environment environment;
    private final Path file;

    SecretFile(Environment environment, String name) {
        this.environment = environment;
        file = environment.home().folder().resolve(name);
    }

    /** Empty when there is no file yet. */
    ObjectNode read() {
        try {
            if ((Files.exists(file) ? Json.parse(Files.readAllBytes(file)) : Json.object())
                    instanceof ObjectNode object) {
                return object;
            }
            throw new IOException("it is not a JSON object");
        } catch (IOException e) {
            throw EaselException.badInput(
                    "bad_file", "%s cannot be read (%s). Fix or delete it.".formatted(file, Text.reason(e)));
        }
    }

    void write(ObjectNode content) {
        try {
            environment.home().create();
            AtomicFiles.write(file, content.toPrettyString().getBytes(UTF_8));
        } catch (IOException e) {
            throw EaselException.cannotWrite(file.toString(), e);
        }
    }

    Secrets secrets() {
        return new Secrets(environment.secretKey());
    }
}
