package dev.easel.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.easel.home.Environment;
import dev.easel.store.Database;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.net.URLDecoder;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jdbi.v3.core.JdbiException;

/** Tells who is behind a request that came with the service key or the page's cookie. */
@Singleton
public final class Callers {
    public static final String USER_HEADER = "X-OpenWebUI-User-Id";
    public static final String ROLE_HEADER = "X-OpenWebUI-User-Role";
    public static final String CHAT_HEADER = "X-OpenWebUI-Chat-Id";
    public static final String NAME_HEADER = "X-OpenWebUI-User-Name";
    public static final String ADDRESS_HEADER = "X-OpenWebUI-User-Email";
    public static final String GROUPS_HEADER = "X-OpenWebUI-User-Groups";
    public static final String GROUP_IDS_HEADER = "X-OpenWebUI-User-Group-Ids";

    /** The key under which a request's context holds the user of its session. */
    public static final String SIGNED_IN = "easel.signed-in";

    private static final int LONGEST_ID = 200;
    private static final Pattern ESCAPES = Pattern.compile("(?:%\\p{XDigit}{2})++");

    private final Optional<UserTokens> tokens;
    private final People people;

    public Callers(Environment environment, People people) {
        this.people = people;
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
        Caller caller = identify(request, marker, body);
        try {
            caller.named().filter(user -> !user.equals(Caller.LOCAL)).ifPresent(user -> note(caller, request));
        } catch (JdbiException e) {
            // Nothing can be drawn then, and people must be able to delete pictures.
            if (!Database.isDiskFull(e)) {
                throw Database.explain(e);
            }
        }
        return caller;
    }

    private void note(Caller caller, RoutingContext request) {
        // An empty header says that the user is in no group, and a missing one says nothing.
        boolean grouped = request.request().headers().contains(GROUPS_HEADER);
        String address = decoded(request, ADDRESS_HEADER);
        if (grouped || !address.isEmpty()) {
            people.note(
                    caller.user(),
                    new People.Profile(
                            decoded(request, NAME_HEADER),
                            address,
                            grouped ? decoded(request, GROUPS_HEADER) : null,
                            header(request, GROUP_IDS_HEADER)));
        }
        if (caller.admin() && !grouped) {
            people.assumeNoGroups(caller.user());
        }
    }

    /** Open WebUI escapes what is not ASCII, and leaves a plus or a percent sign as it is. */
    private static String decoded(RoutingContext request, String name) {
        return ESCAPES.matcher(header(request, name))
                .replaceAll(escapes -> Matcher.quoteReplacement(URLDecoder.decode(escapes.group(), UTF_8)));
    }

    private Caller identify(RoutingContext request, Optional<Marker> marker, JsonNode body) {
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
