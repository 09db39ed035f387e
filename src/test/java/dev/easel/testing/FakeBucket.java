package dev.easel.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** As much of S3 as Easel uses, in memory. */
public final class FakeBucket extends FakeServer {
    public final Map<String, byte[]> objects = new ConcurrentHashMap<>();

    public FakeBucket() {
        on("HEAD /pictures/?", request -> request.reply(200, new byte[0]));
        on("PUT /pictures/.+", request -> {
            objects.put(keyOf(request), request.bytes());
            request.reply(200, new byte[0]);
        });
        on("GET /pictures/.+", request -> {
            byte[] object = objects.get(keyOf(request));
            request.reply(
                    object == null ? 404 : 200,
                    object == null ? "<Error><Code>NoSuchKey</Code></Error>".getBytes(UTF_8) : object);
        });
        on("DELETE /pictures/.+", request -> {
            objects.remove(keyOf(request));
            request.reply(204, new byte[0]);
        });
    }

    /** For any S3 server at that address. */
    public static Map<String, String> settings(String url, String prefix) {
        return Map.of(
                "EASEL_S3_ENDPOINT",
                url,
                "EASEL_S3_BUCKET",
                "pictures",
                "EASEL_S3_PREFIX",
                prefix,
                "EASEL_S3_ACCESS_KEY",
                "made-up",
                "EASEL_S3_SECRET_KEY",
                "made-up-too");
    }

    private static String keyOf(Request request) {
        return request.line().replaceFirst("\\w+ /pictures/", "");
    }
}
