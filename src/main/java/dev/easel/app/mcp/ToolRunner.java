package dev.easel.app.mcp;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.ImageLinks;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.data.identity.Disconnects;
import dev.easel.data.store.Database;
import dev.easel.job.JobRequest;
import dev.easel.job.Jobs;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveService;
import io.quarkiverse.mcp.server.Cancellation;
import io.quarkiverse.mcp.server.McpLog;
import io.quarkiverse.mcp.server.Progress;
import io.quarkiverse.mcp.server.RawMessage;
import io.quarkiverse.mcp.server.ToolResponse;
import io.quarkus.vertx.http.runtime.CurrentVertxRequest;
import io.smallrye.mutiny.Uni;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.jdbi.v3.core.JdbiException;

/** Runs a tool's job for whoever is behind the HTTP request, and stops it when they do. */
@Singleton
record ToolRunner(
        CurrentVertxRequest current,
        Callers callers,
        Jobs jobs,
        Gallery gallery,
        ImageLinks links,
        ValveService valves) {
    private static final long CANCELLATION_CHECK_MILLIS = 250;
    private static final long HEARTBEAT_MILLIS = 15_000;

    /** A call's ways to and from its client. */
    record Channel(Progress progress, McpLog log, Cancellation cancellation) {}

    /**
     * A refusal is a result, which the model can read and act on.
     *
     * @param known the tool's arguments, with spaces between. The extension would drop any other in silence
     */
    Uni<ToolResponse> answer(RawMessage message, String known, Function<Caller, Uni<ToolResponse>> work) {
        try {
            List<String> names = List.of(known.split(" "));
            JsonObject arguments =
                    message.asJsonObject().getJsonObject("params").getJsonObject("arguments");
            for (String name : arguments == null ? Set.<String>of() : arguments.fieldNames()) {
                if (!names.contains(name)) {
                    throw EaselException.badInput(
                            "bad_request",
                            "%s is not an argument. This tool takes %s."
                                    .formatted(quote(name), String.join(", ", names)));
                }
            }
            return work.apply(callers.of(current.getCurrent()));
        } catch (EaselException e) {
            return Uni.createFrom().item(ToolResponse.error(e.getMessage()));
        } catch (JdbiException e) {
            return Uni.createFrom().item(ToolResponse.error(Database.explain(e).getMessage()));
        }
    }

    Uni<ToolResponse> run(JobRequest request, Channel channel) {
        RoutingContext http = current.getCurrent();
        ToolCall call = new ToolCall(channel.progress, channel.log, gallery, links.forRequest(http));
        boolean cancelsOnHangUp = valves.forServer().get(Valve.CANCEL_ON_DISCONNECT);
        String job = jobs.submit(request, call);
        Runnable cancel = () -> jobs.cancel(request.caller().user(), job);
        if (cancelsOnHangUp) {
            Disconnects.watch(http, cancel);
        }
        Vertx vertx = http.vertx();
        // The extension offers no callback for a cancellation.
        long watch = vertx.setPeriodic(CANCELLATION_CHECK_MILLIS, timer -> {
            if (channel.cancellation.check().isRequested()) {
                vertx.executeBlocking(Executors.callable(cancel), false).onSuccess(sent -> vertx.cancelTimer(timer));
            }
        });
        long heartbeat = vertx.setPeriodic(
                HEARTBEAT_MILLIS, timer -> vertx.executeBlocking(Executors.callable(call::report), false));
        return Uni.createFrom().completionStage(call.result().whenComplete((result, failure) -> {
            vertx.cancelTimer(watch);
            vertx.cancelTimer(heartbeat);
            // Unless the response has ended, the extension logs a stack trace when it cannot send the result.
            if (Disconnects.happened(http)) {
                http.response().end();
            }
        }));
    }
}
