package dev.easel.app.api.json;

import dev.easel.base.Json;

/** The one form of an error. {@code detail} repeats the message, because that is where Open WebUI looks. */
public record ErrorJson(Failure error, String detail) {
    public record Failure(String code, String message) {}

    public static String of(String code, String message) {
        return Json.write(new ErrorJson(new Failure(code, message), message));
    }
}
