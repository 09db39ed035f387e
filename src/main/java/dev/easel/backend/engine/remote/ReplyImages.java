package dev.easel.backend.engine.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BinaryNode;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import dev.easel.backend.http.Answer;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.base.picture.PlainPng;
import dev.easel.language.engine.Drawing;
import dev.easel.settings.option.Size;
import dev.easel.settings.valves.Backend;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;

/** Checks what a server calls a picture, and makes a PNG of it. */
public final class ReplyImages {
    /** How a PNG starts as a JSON string. */
    private static final byte[] PNG = "\"iVBORw0KGgo".getBytes(UTF_8);

    private ReplyImages() {}

    /** The reply, with each PNG decoded straight from its bytes. As a string it would be copied four more times. */
    public static JsonNode json(Answer answer) {
        return withPictures(answer.bytes()).orElseGet(answer::json);
    }

    /** Empty where a picture's text has escapes, or the reply is no JSON. */
    static Optional<JsonNode> withPictures(byte[] body) {
        try (JsonParser parser = Json.MAPPER.createParser(body);
                TokenBuffer tokens = new TokenBuffer(parser)) {
            while (parser.nextToken() != null) {
                int start = (int) parser.currentTokenLocation().getByteOffset();
                if (parser.hasToken(JsonToken.VALUE_STRING)
                        && start >= 0
                        && Arrays.equals(body, start, Math.min(body.length, start + PNG.length), PNG, 0, PNG.length)) {
                    tokens.writeEmbeddedObject(pngAt(body, start + 1));
                } else {
                    tokens.copyCurrentEvent(parser);
                }
            }
            return tokens.isEmpty() ? Optional.empty() : Optional.of(Json.MAPPER.readTree(tokens.asParser()));
        } catch (IOException | IllegalArgumentException escapedOrBroken) {
            return Optional.empty();
        }
    }

    private static byte[] pngAt(byte[] body, int start) {
        int end = start;
        while (end < body.length && body[end] != '"') {
            end++;
        }
        ByteBuffer png = Base64.getDecoder().decode(ByteBuffer.wrap(body, start, end - start));
        return png.limit() == png.capacity() ? png.array() : Arrays.copyOf(png.array(), png.limit());
    }

    /** @param picture a part of what {@link #json} gave */
    public static Drawing ofBase64(Backend backend, JsonNode picture, String model, long seed) {
        return of(
                backend,
                picture instanceof BinaryNode png ? png.binaryValue() : bytesOf(backend, Json.text(picture)),
                model,
                seed);
    }

    /** A picture that was paid for is kept even when it is blank, which may be what was asked for. */
    public static Drawing paid(Backend backend, String base64, String model, long seed, Progress progress) {
        return of(
                backend,
                bytesOf(backend, base64),
                model,
                seed,
                () -> progress.warn("%s returned a blank image, as a safety filter may. It was paid for, so it is kept."
                        .formatted(backend.service().title())));
    }

    private static byte[] bytesOf(Backend backend, String text) {
        if (text.isEmpty()) {
            throw noImage(backend, "");
        }
        try {
            return Base64.getDecoder()
                    .decode(text.substring(text.startsWith("data:") ? text.indexOf(',') + 1 : 0)
                            .replace("\n", ""));
        } catch (IllegalArgumentException e) {
            throw unreadable(backend, "it is not valid base64");
        }
    }

    public static Drawing of(Backend backend, byte[] bytes, String model, long seed) {
        return of(backend, bytes, model, seed, () -> {
            throw EaselException.external(
                    "blank_image",
                    "%s returned a blank image, as a safety filter or an overflowing VAE does. Try another seed, prompt or model."
                            .formatted(backend.service().title()));
        });
    }

    private static Drawing of(Backend backend, byte[] bytes, String model, long seed, Runnable whenBlank) {
        return PlainPng.sizeOf(bytes)
                .map(size -> new Drawing(bytes, new Size(size.width, size.height), model, seed))
                .orElseGet(() -> decoded(backend, bytes, model, seed, whenBlank));
    }

    private static Drawing decoded(Backend backend, byte[] bytes, String model, long seed, Runnable whenBlank) {
        BufferedImage picture;
        try {
            picture = Decoder.decode(bytes);
        } catch (EaselException e) {
            throw unreadable(
                    backend,
                    e.code().equals("picture_too_large")
                            ? "it is over 64 megapixels"
                            : "it is damaged, or no PNG, JPEG or WebP");
        }
        if (Pixels.isBlank(picture)) {
            whenBlank.run();
        }
        return new Drawing(
                Decoder.formatOf(bytes).equals("PNG") ? bytes : Pictures.png(picture),
                new Size(picture.getWidth(), picture.getHeight()),
                model,
                seed);
    }

    /** @param reason the service's own words, or empty */
    public static EaselException noImage(Backend backend, String reason) {
        String said = reason.isBlank() ? "" : " (" + Text.shorten(Text.oneLine(backend.withoutKey(reason)), 400) + ")";
        return EaselException.external(
                "no_image",
                "%s returned no image%s. Try again, or change the prompt."
                        .formatted(backend.service().title(), said));
    }

    private static EaselException unreadable(Backend backend, String why) {
        return EaselException.external(
                "bad_image",
                "%s sent an image that cannot be read: %s. Try again; if it goes on, check any proxy before it."
                        .formatted(backend.service().title(), why));
    }
}
