package dev.easel.signin;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.identity.People;
import dev.easel.support.Hashes;
import dev.easel.support.Json;
import java.util.List;
import java.util.Optional;

/**
 * What a provider says of someone. Some say it in the ID token, and others only at their UserInfo endpoint.
 *
 * @param token the claims of the ID token, once that is verified
 */
public record Claims(JsonNode token, JsonNode userInfo) {
    public Claims {
        // OpenID Connect Core, 5.3.2: an answer about anyone else must not be used.
        userInfo = userInfo.path("sub").equals(token.path("sub")) ? userInfo : Json.object();
    }

    String accountId() {
        return Hashes.sha256(
                Json.write(List.of(token.path("iss").asText(), token.path("sub").asText())));
    }

    String address() {
        return People.plainAddress(Json.text(sourceOf("email").path("email")));
    }

    /** The address and the word on it come from the same source. Some providers write that word as text. */
    Optional<String> verifiedAddress() {
        return Optional.of(address())
                .filter(address -> !address.isEmpty()
                        && Json.text(sourceOf("email").path("email_verified")).equals("true"));
    }

    /** Whether an organisation manages the account at Google. */
    boolean isManaged() {
        return token.hasNonNull("hd");
    }

    String name() {
        String name = Json.text(sourceOf("name").path("name"));
        return name.isEmpty() ? address() : name;
    }

    /** Parted by commas. Keycloak writes each as a path. */
    Optional<String> groups() {
        return Optional.of(sourceOf("groups").path("groups"))
                .filter(JsonNode::isArray)
                .map(groups -> Json.items(groups)
                        .map(group -> Json.text(group).replace('/', ','))
                        .collect(joining(",")));
    }

    private JsonNode sourceOf(String claim) {
        return userInfo.hasNonNull(claim) ? userInfo : token;
    }

    @Override
    public String toString() {
        return "claims";
    }
}
