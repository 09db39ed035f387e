package dev.easel.app.chat;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonSerializable;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.jsontype.TypeSerializer;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.data.store.Ids;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The objects of one reply in OpenAI's chat protocol. */
final class ChatChunks {
    private final String id = "chatcmpl-" + Ids.next();
    private final long created = Instant.now().getEpochSecond();

    ObjectNode whole(String content) {
        ObjectNode reply = start("chat.completion");
        reply.putArray("choices")
                .addObject()
                .put("index", 0)
                .put("finish_reason", "stop")
                .putObject("message")
                .put("role", "assistant")
                .put("content", content);
        return reply;
    }

    ObjectNode content(String text) {
        return chunk(Json.object().put("role", "assistant").put("content", text), null);
    }

    /** Open WebUI saves the picture in its own file store, so the browser need not reach Easel. */
    ObjectNode picture(byte[] png) {
        ObjectNode delta = Json.object();
        delta.putArray("images")
                .addObject()
                .put("type", "image_url")
                .putObject("image_url")
                .putPOJO("url", new DataUrl(png));
        return chunk(delta, null);
    }

    /** Written piece by piece, straight to the stream, since each whole copy of a picture sets off a garbage collection. */
    private static final class DataUrl extends JsonSerializable.Base {
        private static final int PIECE = 3 << 10;

        private final byte[] png;

        DataUrl(byte[] png) {
            this.png = png;
        }

        @Override
        public void serialize(JsonGenerator json, SerializerProvider context) throws IOException {
            json.writeRawValue("\"data:image/png;base64,");
            json.flush();
            OutputStream out = (OutputStream) json.getOutputTarget();
            for (int from = 0; from < png.length; from += PIECE) {
                out.write(
                        Base64.getEncoder().encode(Arrays.copyOfRange(png, from, Math.min(png.length, from + PIECE))));
            }
            out.write('"');
        }

        @Override
        public void serializeWithType(JsonGenerator json, SerializerProvider context, TypeSerializer type)
                throws IOException {
            serialize(json, context);
        }
    }

    ObjectNode status(String description, boolean done) {
        return event("status", Json.object().put("description", description).put("done", done));
    }

    ObjectNode citation(String title, String markdown) {
        ObjectNode data = Json.object();
        data.putObject("source").put("name", title);
        data.putArray("document").add(markdown);
        // Open WebUI merges citations that have the same source.
        data.putArray("metadata").addObject().put("source", title).put("name", title);
        return event("source", data);
    }

    /** They take the place of the reply's earlier embeds. */
    ObjectNode savedEmbeds(List<String> pages) {
        return event("embeds", Json.object().put("replace", true).set("embeds", Json.tree(pages)));
    }

    ObjectNode liveEmbeds(List<String> pages) {
        return event("chat:message:embeds", Json.object().set("embeds", Json.tree(pages)));
    }

    ObjectNode liveFiles(List<String> urls) {
        ObjectNode data = Json.object();
        ArrayNode files = data.putArray("files");
        urls.forEach(url -> files.addObject().put("type", "image").put("url", url));
        return event("chat:message:files", data);
    }

    ObjectNode end() {
        return chunk(Json.object(), "stop");
    }

    private ObjectNode event(String type, ObjectNode data) {
        ObjectNode chunk = chunk(Json.object(), null);
        chunk.putObject("event").put("type", type).set("data", data);
        return chunk;
    }

    private ObjectNode chunk(ObjectNode delta, @Nullable String finishReason) {
        ObjectNode chunk = start("chat.completion.chunk");
        chunk.putArray("choices")
                .addObject()
                .put("index", 0)
                .put("finish_reason", finishReason)
                .set("delta", delta);
        return chunk;
    }

    private ObjectNode start(String type) {
        return Json.object()
                .put("id", id)
                .put("object", type)
                .put("created", created)
                .put("model", Inlet.MODEL);
    }
}
