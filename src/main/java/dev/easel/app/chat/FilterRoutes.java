package dev.easel.app.chat;

import dev.easel.app.api.json.ErrorJson;
import dev.easel.base.EaselException;
import dev.easel.job.Jobs;
import io.netty.buffer.Unpooled;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jboss.logging.Logger;

/**
 * The filter's inlet and outlet. Every chat passes here, so they are plain Vert.x routes that hold a body once and
 * send back a part of the same bytes.
 */
@Singleton
final class FilterRoutes {
    private static final Logger LOG = Logger.getLogger(FilterRoutes.class);
    private static final int BEFORE_THE_RESOURCES = -1;
    private static final int PIECE = 256 << 10;

    private final Inlet inlet;
    private final Jobs jobs;
    private final BodyReader intake = new BodyReader();

    FilterRoutes(Inlet inlet, Jobs jobs) {
        this.jobs = jobs;
        this.inlet = inlet;
    }

    void install(@Observes Router router) {
        router.post("/v1/:id/filter/inlet").order(BEFORE_THE_RESOURCES).handler(http -> serve(http, true));
        router.post("/v1/:id/filter/outlet").order(BEFORE_THE_RESOURCES).handler(http -> serve(http, false));
    }

    private void serve(RoutingContext http, boolean isInlet) {
        intake.read(
                http,
                bytes -> scan(http, bytes)
                        .compose(envelope ->
                                isInlet ? afterMakingRoom(http, envelope) : Future.succeededFuture(envelope))
                        .compose(envelope -> !isInlet || envelope.isOrdinary()
                                ? Future.succeededFuture(envelope.body())
                                : http.vertx().executeBlocking(() -> inlet.rewrite(bytes), false))
                        .onComplete(
                                body -> send(
                                        http.response()
                                                .putHeader("Content-Type", "application/json")
                                                .putHeader("Content-Length", String.valueOf(body.remaining())),
                                        body),
                                failure -> refuse(http, failure)));
    }

    /** Ollama decides how much of a model goes onto the GPU as it loads, so the room must be there before the chat goes on. */
    private Future<Envelope> afterMakingRoom(RoutingContext http, Envelope envelope) {
        Optional<String> model = envelope.chatModel().filter(jobs::mayCrowd);
        return model.isEmpty()
                ? Future.succeededFuture(envelope)
                : http.vertx()
                        .executeBlocking(
                                () -> {
                                    jobs.makeRoomFor(model.get());
                                    return envelope;
                                },
                                false);
    }

    private static Future<Envelope> scan(RoutingContext http, byte[] bytes) {
        Callable<Envelope> work = () -> {
            PipelinesResource.checkKnown(http.pathParam("id"));
            return Envelope.scan(bytes);
        };
        // Scanning a large body would hold up the other chats on this thread.
        return bytes.length > BodyReader.SMALL ? http.vertx().executeBlocking(work, false) : now(work);
    }

    private static Future<Envelope> now(Callable<Envelope> work) {
        try {
            return Future.succeededFuture(work.call());
        } catch (Exception e) {
            return Future.failedFuture(e);
        }
    }

    /** In pieces, since Netty copies whatever it is handed. */
    @SuppressWarnings("deprecation") // Vert.x 4 has no other way to wrap bytes without a copy.
    private static void send(HttpServerResponse response, ByteBuffer rest) {
        int length = Math.min(PIECE, rest.remaining());
        Buffer piece = Buffer.buffer(Unpooled.wrappedBuffer(rest.slice(rest.position(), length)));
        rest.position(rest.position() + length);
        if (rest.hasRemaining()) {
            response.write(piece)
                    .onSuccess(
                            written -> io.vertx.core.Vertx.currentContext().runOnContext(next -> send(response, rest)));
        } else {
            response.end(piece);
        }
    }

    private static void refuse(RoutingContext http, Throwable failure) {
        if (failure instanceof EaselException known) {
            http.response()
                    .setStatusCode(known.kind() == EaselException.Kind.NOT_FOUND ? 404 : 400)
                    .putHeader("Content-Type", "application/json")
                    .end(ErrorJson.of(known.code(), known.getMessage()));
        } else {
            LOG.error("The filter failed unexpectedly", failure);
            http.response().setStatusCode(500).end();
        }
    }
}
