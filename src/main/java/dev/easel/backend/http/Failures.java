package dev.easel.backend.http;

import static dev.easel.base.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.EaselException.Kind;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.settings.valves.Backend;
import java.time.Duration;
import java.util.stream.Stream;

/** The one place where a back end's failure becomes a message. */
public final class Failures {
    private Failures() {}

    static EaselException ofStatus(Backend backend, int status, String body) {
        String name = backend.service().title();
        String detail = detail(backend, body);
        if (status == 401 || status == 403 || detail.contains("API key not valid")) {
            return EaselException.external(
                    "bad_key",
                    "%s refused %s (HTTP %s%s). %s"
                            .formatted(
                                    name,
                                    backend.key().isPresent() ? "the key" : "a request without a key",
                                    status,
                                    detail,
                                    keyAdvice(backend)));
        }
        if (status == 407) {
            return unreachable(backend, "the proxy needs a right `user:password@` in its address");
        }
        if (status == 429) {
            return EaselException.external(
                    "rate_limited",
                    "%s is limiting requests (HTTP 429%s). Wait a little, or check the account's quota and billing."
                            .formatted(name, detail));
        }
        if (status == 404 || status / 100 == 3) {
            return EaselException.external(
                    "not_there",
                    "%s did not find what was asked for (HTTP %s%s). Check the model's name and `%s`.%s"
                            .formatted(
                                    name,
                                    status,
                                    detail,
                                    backend.service().urlValve().name(),
                                    (" " + backend.service().errors().whenNotFound()).stripTrailing()));
        }
        if (status >= 500) {
            // Only 503, and the 502 of a proxy before a stopped server, say that no work was done.
            boolean paid = backend.service().errors().billed();
            return new EaselException(
                    status == 503 || (status == 502 && !paid) ? Kind.UNREACHABLE : Kind.EXTERNAL,
                    "server_error",
                    "%s failed (HTTP %s%s). Try again; if it goes on, look at that server's log."
                            .formatted(name, status, detail));
        }
        return EaselException.external(
                "refused",
                "%s refused the request (HTTP %s%s). Change the prompt or the options."
                        .formatted(name, status, detail));
    }

    static EaselException unreachable(Backend backend, String reason) {
        return new EaselException(
                Kind.UNREACHABLE,
                "unreachable",
                "%s cannot be reached at %s (%s). Start it, or check `%s`."
                        .formatted(
                                backend.service().title(),
                                quote(backend.url()),
                                reason,
                                backend.service().urlValve().name()));
    }

    public static EaselException stalled(Backend backend, Duration limit) {
        return EaselException.external(
                "timeout",
                "%s timed out: it showed no progress for %s s. Try again, or have an admin raise `generation_timeout`."
                        .formatted(backend.service().title(), limit.toSeconds()));
    }

    static EaselException broken(Backend backend) {
        return EaselException.external(
                "broken_reply",
                "The connection to %s broke before its reply was whole.%s"
                        .formatted(
                                backend.service().title(),
                                backend.service().errors().billed()
                                        ? ""
                                        : " Try again; if it goes on, look at that server's log."));
    }

    static EaselException tooLarge(Backend backend, long limit) {
        return EaselException.external(
                "reply_too_large",
                "%s sent a reply that is too large, over %s. Ask for a smaller picture."
                        .formatted(backend.service().title(), Text.bytes(limit)));
    }

    public static EaselException notJson(Backend backend, String start) {
        return EaselException.external(
                "bad_reply",
                "%s answered with %s. Check that `%s` points at the service itself, and any proxy before it."
                        .formatted(
                                backend.service().title(),
                                isPage(start) ? "an HTML page, not JSON" : "something that is not whole JSON",
                                backend.service().urlValve().name()));
    }

    private static String keyAdvice(Backend backend) {
        return backend.service()
                .keyValve()
                .map(valve -> valve.adminOnly()
                        ? "An admin sets it as `%s`.".formatted(valve.name())
                        : "Set a good one with `img:set %s=...`, or clear yours to use the admin's."
                                .formatted(valve.name()))
                .orElse("Let Easel past the proxy in front of it.");
    }

    private static boolean isPage(String body) {
        return body.stripLeading().startsWith("<");
    }

    /** The reason in any of the services' error formats, ready to follow the status. */
    private static String detail(Backend backend, String body) {
        if (isPage(body)) {
            return ", an HTML page, as from a proxy";
        }
        JsonNode json = Json.parse(body);
        String reason = json.isMissingNode()
                ? body
                : Stream.of("/error/message", "/message", "/errors", "/detail", "/detail/0/msg", "/error")
                        .map(pointer -> Json.text(json.at(pointer)))
                        .filter(text -> !text.isBlank())
                        .findFirst()
                        .orElse("");
        return reason.isBlank()
                ? ""
                : ": "
                        + Text.shorten(Text.oneLine(backend.withoutKey(reason)), 300)
                                .replaceFirst("\\.$", "");
    }
}
