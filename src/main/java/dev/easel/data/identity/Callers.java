package dev.easel.data.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.data.store.Database;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.net.URLDecoder;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jdbi.v3.core.JdbiException;
import org.jspecify.annotations.Nullable;

/** Tells who is behind a request that came with the service key or the page's cookie. */
@Singleton
public final class Callers {
    public static final String USER_HEADER = "X-OpenWebUI-User-Id";
    public static final String ROLE_HEADER = "X-OpenWebUI-User-Role";
    public static final String CHAT_HEADER = "X-OpenWebUI-Chat-Id";
    public static final String NAME_HEADER = "X-OpenWebUI-User-Name";
    public static final String GROUPS_HEADER = "X-OpenWebUI-User-Groups";
    public static final String GROUP_IDS_HEADER = "X-OpenWebUI-User-Group-Ids";

    /** Sent by a connection whose Open WebUI has Easel's function. */
    public static final String FUNCTION_HEADER = "X-Easel-Function";

    /** A prompt for the Images route that draws nothing. It is refused unless the call names its user. */
    public static final String NAME_CHECK = "Easel checks that users are named";

    /** The key under which a request's context holds the user of its session. */
    public static final String SIGNED_IN = "easel.signed-in";

    private static final int LONGEST_ID = 200;
    private static final Pattern ESCAPES = Pattern.compile("(?:%\\p{XDigit}{2})++");

    private final Optional<UserTokens> tokens;
    private final People people;

    /** @param admin null when the request does not say */
    private record Identity(String user, @Nullable Boolean admin) {}

    public Callers(Environment environment, People people) {
        this.people = people;
        tokens = environment.find(Variable.USER_JWT_SECRET).map(UserTokens::new);
    }

    public Caller of(RoutingContext request) {
        return of(request, Optional.empty(), "");
    }

    /** For a chat. Open WebUI's users can write its body, so the {@code user} there counts for nothing. */
    public Caller of(RoutingContext request, Optional<Marker> marker) {
        return of(request, marker, "");
    }

    /** For a body that only the key's holder writes. Its {@code user} counts last, and is never an admin. */
    public Caller of(RoutingContext request, JsonNode body) {
        JsonNode user = body.path("user");
        String claimed = Json.text(user.isObject() ? user.path("id") : user);
        // Everyone knows the terminal user's name, so a body cannot claim it.
        return of(request, Optional.empty(), claimed.equals(Caller.LOCAL) ? "" : claimed);
    }

    private Caller of(RoutingContext request, Optional<Marker> marker, String claimed) {
        // A browser is not trusted to name anyone, so only its session counts.
        if (request.get(SIGNED_IN) instanceof Caller signedIn) {
            return signedIn;
        }
        Caller marked = marker.map(Marker::caller).orElse(Caller.NOBODY);
        Identity identity = identify(request, marked).orElse(new Identity(claimed, null));
        Caller caller = new Caller(
                checked(identity.user),
                Boolean.TRUE.equals(identity.admin),
                checked(marked.chat().isEmpty() ? header(request, CHAT_HEADER) : marked.chat()),
                marked.chatModel(),
                Map.of());
        try {
            caller.named().filter(user -> !user.equals(Caller.LOCAL)).ifPresent(user -> note(identity, request));
        } catch (JdbiException e) {
            // Nothing can be drawn then, and people must be able to delete pictures.
            if (!Database.isDiskFull(e)) {
                throw Database.explain(e);
            }
        }
        return caller;
    }

    private void note(Identity identity, RoutingContext request) {
        // An empty header says that the user is in no group, and a missing one says nothing.
        boolean grouped = request.request().headers().contains(GROUPS_HEADER);
        String name = decoded(request, NAME_HEADER);
        if (grouped || !name.isEmpty() || identity.admin != null) {
            people.note(
                    identity.user,
                    new People.Profile(
                            name,
                            identity.admin,
                            grouped ? decoded(request, GROUPS_HEADER) : null,
                            header(request, GROUP_IDS_HEADER)));
        }
    }

    /** Open WebUI escapes what is not ASCII, and leaves a plus or a percent sign as it is. */
    private static String decoded(RoutingContext request, String name) {
        return ESCAPES.matcher(header(request, name))
                .replaceAll(escapes -> Matcher.quoteReplacement(URLDecoder.decode(escapes.group(), UTF_8)));
    }

    /** The first of: a verified token, the user header, the marker. */
    private Optional<Identity> identify(RoutingContext request, Caller marked) {
        String token = header(request, UserTokens.HEADER);
        if (tokens.isPresent() && !token.isEmpty()) {
            UserTokens.User user = tokens.get().verify(token);
            return Optional.of(new Identity(user.id(), user.admin()));
        }
        String forwarded = header(request, USER_HEADER);
        String role = header(request, ROLE_HEADER);
        if (forwarded.isEmpty() || (role.isEmpty() && forwarded.equals(marked.user()))) {
            return marked.named().map(user -> new Identity(user, marked.admin()));
        }
        return Optional.of(new Identity(forwarded, role.isEmpty() ? null : role.equals("admin")));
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
