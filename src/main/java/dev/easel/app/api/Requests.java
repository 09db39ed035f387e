package dev.easel.app.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.api.json.JobOrder;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.identity.Callers;
import dev.easel.data.store.Ids;
import dev.easel.job.Attachments;
import dev.easel.job.JobRequest;
import dev.easel.settings.option.ValueTypes;
import io.vertx.ext.web.RoutingContext;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the parts that several routes share. */
final class Requests {
    private static final int USUAL_LIMIT = 50;
    private static final int LARGEST_LIMIT = 200;

    private Requests() {}

    static JobRequest job(JobOrder body, RoutingContext http, Callers callers) {
        JobOrder order = JsonBodies.present(body);
        JobRequest request = JobRequest.of(
                order.message(),
                new Attachments(order.images(), order.mask()),
                callers.of(http, Json.object().<JsonNode>set("user", order.user())));
        long seed = requireNonNullElse(order.randomSeed(), request.randomSeed());
        if ((order.randomSeed() != null && seed < 0) || order.skip().stream().anyMatch(place -> place < 0)) {
            throw JsonBodies.wrong(seed < 0 ? "`random_seed`" : "`skip`");
        }
        request = request.planned(seed, Set.copyOf(order.skip()));
        return order.picture() == null ? request : request.about(order.picture());
    }

    static String cursor(@Nullable String typed) {
        if (typed != null && !typed.matches("([0-9a-f]{32})?")) {
            throw EaselException.badInput("bad_request", "`cursor` takes the `next` of an earlier page.");
        }
        return typed == null || typed.isEmpty() ? Ids.NEWEST : typed;
    }

    static int limit(@Nullable String typed) {
        return typed == null
                ? USUAL_LIMIT
                : Math.min(
                        LARGEST_LIMIT, ValueTypes.integer(1, Integer.MAX_VALUE).parse("limit", typed));
    }
}
