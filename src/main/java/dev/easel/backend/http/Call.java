package dev.easel.backend.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.settings.valves.Backend;
import java.net.URI;
import java.net.URLEncoder;
import java.util.regex.Pattern;

/**
 * A request to a back end.
 *
 * @param path what follows the back end's URL, already encoded
 * @param body empty for a GET
 */
@SuppressWarnings("ArrayRecordComponent") // A body is only passed on.
public record Call(Backend backend, String path, String contentType, byte[] body) {
    private static final Pattern ILLEGAL = Pattern.compile("[^\\w.~:/?&=@!$'()*+,;%-]|%(?!\\p{XDigit}{2})");

    public static Call get(Backend backend, String path) {
        return new Call(backend, path, "", new byte[0]);
    }

    public static Call post(Backend backend, String path, JsonNode json) {
        return new Call(backend, path, "application/json", Json.bytes(json));
    }

    /** A model's name may have brought a character that no address holds. */
    URI url() {
        return URI.create(backend.url() + ILLEGAL.matcher(path).replaceAll(found -> encode(found.group())));
    }

    public static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }
}
