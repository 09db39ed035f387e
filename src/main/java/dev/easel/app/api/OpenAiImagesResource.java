package dev.easel.app.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.app.api.json.ErrorJson;
import dev.easel.backend.ledger.Payments;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.ImageLinks;
import dev.easel.data.identity.Caller;
import dev.easel.data.identity.Callers;
import dev.easel.data.identity.Disconnects;
import dev.easel.job.Attachments;
import dev.easel.job.JobEvent;
import dev.easel.job.JobRequest;
import dev.easel.job.Jobs;
import dev.easel.language.command.Mode;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveService;
import io.smallrye.common.annotation.Blocking;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jboss.resteasy.reactive.server.multipart.FormValue;
import org.jboss.resteasy.reactive.server.multipart.MultipartFormDataInput;

/** OpenAI's Images protocol over the same pipeline, for Open WebUI's image button and any OpenAI client. */
@Path("/v1/images")
public final class OpenAiImagesResource {
    private static final Set<String> CALLERS_FAULT = Set.of(
            "unknown_name", "ambiguous_name", "no_key", "no_picture", "refused", "filtered", "model_not_allowed");

    private final Jobs jobs;
    private final Callers callers;
    private final Gallery gallery;
    private final ImageLinks links;
    private final ValveService valves;

    OpenAiImagesResource(Jobs jobs, Callers callers, Gallery gallery, ImageLinks links, ValveService valves) {
        this.jobs = jobs;
        this.callers = callers;
        this.gallery = gallery;
        this.links = links;
        this.valves = valves;
    }

    @POST
    @Path("/generations")
    @Blocking
    @Operation(summary = "Draws, in OpenAI's Images protocol")
    public CompletionStage<Response> generate(
            @Schema(implementation = ImageOrder.Fields.class) byte[] bytes, RoutingContext http) {
        JsonNode body = Json.parse(bytes);
        return run(new ImageOrder(Mode.DRAW, name -> Json.text(body.path(name))), Attachments.NONE, http);
    }

    @POST
    @Path("/edits")
    @Consumes(MediaType.MULTIPART_FORM_DATA)
    @Blocking
    @Operation(summary = "Edits, in OpenAI's Images protocol")
    public CompletionStage<Response> edit(
            @Schema(implementation = ImageOrder.Fields.class) MultipartFormDataInput form, RoutingContext http) {
        List<String> pictures = Stream.of("image", "image[]")
                .flatMap(name -> parts(form, name))
                .map(OpenAiImagesResource::base64)
                .toList();
        if (pictures.isEmpty()) {
            throw EaselException.badInput("bad_request", "An edit needs a file in the field `image`.");
        }
        Attachments attachments = new Attachments(
                pictures,
                parts(form, "mask")
                        .map(OpenAiImagesResource::base64)
                        .findFirst()
                        .orElse(""));
        return run(
                new ImageOrder(
                        Mode.EDIT,
                        name -> parts(form, name)
                                .filter(part -> !part.isFileItem())
                                .map(FormValue::getValue)
                                .findFirst()
                                .orElse("")),
                attachments,
                http);
    }

    private CompletionStage<Response> run(ImageOrder order, Attachments attachments, RoutingContext http) {
        try {
            return submit(order, attachments, http);
        } catch (EaselException e) {
            explain(e.code(), e.getMessage(), http);
            throw e;
        }
    }

    private CompletionStage<Response> submit(ImageOrder order, Attachments attachments, RoutingContext http) {
        Caller caller =
                callers.of(http, Json.object().put("user", order.fields().apply("user")));
        UnaryOperator<String> link = links.forRequest(http);
        ObjectNode reply = Json.object().put("created", Instant.now().getEpochSecond());
        ArrayNode data = reply.putArray("data");
        if (order.fields().apply("prompt").equals(Callers.NAME_CHECK)) {
            caller.require("allowance of its own");
            return CompletableFuture.completedStage(
                    Response.ok(reply.toString(), MediaType.APPLICATION_JSON).build());
        }
        ObjectNode extra = reply.putObject("easel");
        CompletableFuture<Response> response = new CompletableFuture<>();
        String job = jobs.submit(JobRequest.of(order.message(), attachments, caller), event -> {
            switch (event.type()) {
                case STATUS, TEXT, LINK, AUDIT -> {}
                case WARNING -> extra.withArray("warnings").add(event.text());
                case CITATION ->
                    extra.withArray("citations")
                            .addObject()
                            .put("name", event.name())
                            .put("text", event.text());
                case PICTURE -> {
                    // Open WebUI prefers a URL and then refuses a private one, so never both.
                    boolean linked = order.fields().apply("response_format").equals("url");
                    data.addObject()
                            .put(
                                    linked ? "url" : "b64_json",
                                    linked
                                            ? link.apply(event.name())
                                            : Base64.getEncoder().encodeToString(gallery.png(event.name())));
                }
                case DONE, FAILED, CANCELLED -> {
                    if (data.isEmpty()) {
                        explain(event.name(), event.text(), http);
                    }
                    response.complete(ending(event, reply));
                }
            }
        });
        if (mayBeOpenWebUi(caller, http) && valves.forServer().get(Valve.CANCEL_ON_DISCONNECT)) {
            Disconnects.watch(http, () -> jobs.cancel(caller.user(), job));
        }
        return response;
    }

    /** Of a refusal, Open WebUI shows only the status line's words. */
    private static void explain(String code, String message, RoutingContext http) {
        if (code.matches("no_user|daily_limit|filtered|filter_failed")
                && !http.response().headWritten()) {
            http.response().setStatusMessage(message.replaceAll("[^ -~]", "?"));
        }
    }

    /** Its Stop button hangs up. It names nobody, unless it is set to forward its user's name and id. */
    private static boolean mayBeOpenWebUi(Caller caller, RoutingContext http) {
        return caller.named().isEmpty() || http.request().headers().contains("X-OpenWebUI-User-Name");
    }

    /** Pictures that were drawn before a failure are delivered, with the failure as a warning. */
    private static Response ending(JobEvent last, ObjectNode reply) {
        if (last.type() != JobEvent.Type.DONE) {
            if (reply.path("data").isEmpty()) {
                // OpenAI's SDKs would repeat a 5xx, and so might pay twice.
                return Response.status(statusOf(last.name()))
                        .header("x-should-retry", "false")
                        .type(MediaType.APPLICATION_JSON)
                        .entity(ErrorJson.of(last.name(), last.text()))
                        .build();
            }
            reply.withObject("/easel").withArray("warnings").add(last.text());
        }
        return Response.ok(reply.toString(), MediaType.APPLICATION_JSON).build();
    }

    /** A limit that is reached while the job waits gets the same status as one that refuses it at once. */
    private static int statusOf(String code) {
        return switch (code) {
            case "no_user" -> 403;
            case "daily_limit", Payments.OVER_BUDGET, "rate_limited" -> 429;
            default -> CALLERS_FAULT.contains(code) ? 400 : 502;
        };
    }

    private static Stream<FormValue> parts(MultipartFormDataInput form, String name) {
        return form.getValues().getOrDefault(name, List.of()).stream();
    }

    private static String base64(FormValue part) {
        if (!part.isFileItem()) {
            return part.getValue();
        }
        try (InputStream in = part.getFileItem().getInputStream()) {
            return Base64.getEncoder().encodeToString(in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
