package dev.easel.backend.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.easel.base.home.Secrets;
import dev.easel.settings.valves.Backend;
import java.io.ByteArrayOutputStream;

/** A multipart body. Field and file names are Easel's own, never a user's. */
public final class Form {
    private final String boundary = "easel" + Secrets.randomToken(16);
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();

    public Form field(String name, String value) {
        return part("name=\"%s\"".formatted(name), value.getBytes(UTF_8));
    }

    public Form png(String name, String fileName, byte[] png) {
        return part("name=\"%s\"; filename=\"%s\"\r\nContent-Type: image/png".formatted(name, fileName), png);
    }

    public Call postTo(Backend backend, String path) {
        body.writeBytes(("--" + boundary + "--\r\n").getBytes(UTF_8));
        return new Call(backend, path, "multipart/form-data; boundary=" + boundary, body.toByteArray());
    }

    private Form part(String description, byte[] content) {
        body.writeBytes(
                ("--" + boundary + "\r\nContent-Disposition: form-data; " + description + "\r\n\r\n").getBytes(UTF_8));
        body.writeBytes(content);
        body.writeBytes("\r\n".getBytes(UTF_8));
        return this;
    }
}
