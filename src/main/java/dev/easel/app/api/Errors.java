package dev.easel.app.api;

import dev.easel.app.api.json.ErrorJson;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.data.store.Database;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import org.jboss.resteasy.reactive.server.ServerExceptionMapper;

/** Gives each failure its HTTP status. */
public final class Errors {

    @ServerExceptionMapper
    public Response known(EaselException failure) {
        int status = switch (failure.kind()) {
            case BAD_INPUT -> 400;
            case FORBIDDEN -> failure.code().equals("unauthorized") ? 401 : 403;
            case NOT_FOUND -> 404;
            case CANCELLED -> 409;
            case EXHAUSTED -> failure.code().equals("disk") ? 507 : 429;
            case UNREACHABLE, EXTERNAL -> 502;
            case INTERNAL -> 500;
        };
        return response(status, failure.code(), failure.getMessage());
    }

    @ServerExceptionMapper
    public Response database(org.jdbi.v3.core.JdbiException failure) {
        return known(Database.explain(failure));
    }

    @ServerExceptionMapper
    public Response routing(WebApplicationException failure) {
        Response.StatusType status = failure.getResponse().getStatusInfo();
        return response(
                status.getStatusCode(),
                Text.lower(status.getReasonPhrase()).replace(' ', '_'),
                status.getReasonPhrase() + ". `/q/openapi` lists the routes.");
    }

    private static Response response(int status, String code, String message) {
        return Response.status(status)
                .type(MediaType.APPLICATION_JSON)
                .entity(ErrorJson.of(code, message))
                .build();
    }
}
