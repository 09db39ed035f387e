package dev.easel.identity;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.easel.home.Environment;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.util.Map;
import java.util.Optional;

/** Tells who is behind a request that came with the service key or the page's cookie. */
@Singleton
public final class Callers {
    public static final String USER_HEADER = "X-OpenWebUI-User-Id";
    public static final String ROLE_HEADER = "X-OpenWebUI-User-Role";
    public static final String CHAT_HEADER = "X-OpenWebUI-Chat-Id";

    /** The key under which a request's context holds the user of its session. */
    public static final String SIGNED_IN = "easel.signed-in";

    private static final int LONGEST_ID = 200;

    private final Optional<UserTokens> tokens;

    public Callers() {
        this(new Environment(Map.of()));
    }

    @jakarta.inject.Inject
    public Callers(Environment environment) {
        tokens = environment.get("EASEL_USER_JWT_SECRET").map(UserTokens::new);
    }

    public Caller of(RoutingContext request) {
        return of(request, Optional.empty(), MissingNode.getInstance());
    }

    /** The first of: a verified token, the user header, the marker, the body's {@code user}. The last names no admin. */
    public Caller of(RoutingContext request, Optional<Marker> marker, JsonNode body) {
        // A browser is not trusted to name anyone, so only its session counts.
        if (request.get(SIGNED_IN) instanceof Caller signedIn) {
            return signedIn;
        }
        Caller marked = marker.map(Marker::caller).orElse(Caller.NOBODY);
        String chat = checked(marked.chat().isEmpty() ? header(request, CHAT_HEADER) : marked.chat());
        String token = header(request, UserTokens.HEADER);
        if (tokens.isPresent() && !token.isEmpty()) {
            UserTokens.User user = tokens.get().verify(token);
            return new Caller(checked(user.id()), user.admin(), chat, marked.chatModel(), Map.of());
        }
        String forwarded = header(request, USER_HEADER);
        if (!forwarded.isEmpty()) {
            boolean same = forwarded.equals(marked.user());
            boolean admin = header(request, ROLE_HEADER).equals("admin") || (same && marked.admin());
            return new Caller(checked(forwarded), admin, chat, marked.chatModel(), Map.of());
        }
        if (marked.named().isPresent()) {
            return new Caller(checked(marked.user()), marked.admin(), chat, marked.chatModel(), Map.of());
        }
        JsonNode user = body.path("user");
        String claimed = Json.text(user.isObject() ? user.path("id") : user);
        // Everyone knows the terminal user's name, so a body cannot claim it.
        return new Caller(
                claimed.equals(Caller.LOCAL) ? "" : checked(claimed), false, chat, marked.chatModel(), Map.of());
    }

    private static String header(RoutingContext request, String name) {
        return requireNonNullElse(request.request().getHeader(name), "").strip();
    }

    public static String checked(String id) {
        if (id.length() > LONGEST_ID || id.chars().anyMatch(Character::isISOControl)) {
            throw EaselException.badInput(
                    "bad_request", "A user's or chat's id is one line of at most %s characters.".formatted(LONGEST_ID));
        }
        return id;
    }
}
