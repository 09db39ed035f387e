package dev.easel.signin;

import static dev.easel.support.Text.quote;

import dev.easel.command.ValueTypes;
import dev.easel.home.Environment;
import dev.easel.identity.People;
import dev.easel.support.EaselException;
import dev.easel.support.Hashes;
import dev.easel.support.Json;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The provider that the environment names, and whom it may let in.
 *
 * @param allowed addresses, domains or {@code *}
 * @param links whether a verified address leads to the user of Open WebUI who has it
 */
public record Provider(
        String issuer,
        String name,
        String clientId,
        Optional<String> secret,
        List<String> scopes,
        List<String> allowed,
        List<String> admins,
        boolean links) {
    public static final String PATH = "/sign-in/oidc";

    private static final String PREFIX = "EASEL_OIDC_";
    private static final String GOOGLE = "https://accounts.google.com";
    private static final String ANYONE = "*";
    private static final Pattern ADDRESS = Pattern.compile("[^@*]+@[^@*]+");
    private static final Pattern DOMAIN = Pattern.compile("[\\p{L}\\p{N}.-]+");

    /** @throws EaselException for a setting that is wrong or missing, so that the service does not start with it */
    public static Optional<Provider> of(Environment environment) {
        Function<String, Optional<String>> get = name -> environment.get(PREFIX + name);
        if (Stream.of("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "ALLOWED", "ADMINS")
                .map(get)
                .allMatch(Optional::isEmpty)) {
            return Optional.empty();
        }
        String issuer = issuerOf(get.apply("ISSUER").orElse(""));
        List<String> admins = listOf(get.apply("ADMINS"));
        List<String> allowed = listOf(get.apply("ALLOWED")).stream()
                .map(entry -> entry.replaceFirst("^\\*?@", ""))
                .toList();
        if (allowed.isEmpty() && admins.isEmpty()) {
            throw wrong(
                    "ALLOWED", "must say who may sign in: addresses or domains, as in `ada@example.com, example.org`");
        }
        for (String entry : allowed) {
            if (entry.equals(ANYONE)
                    ? issuer.equals(GOOGLE)
                    : !ADDRESS.matcher(entry).matches()
                            && !DOMAIN.matcher(entry).matches()) {
                throw wrong(
                        "ALLOWED",
                        "cannot have %s. It takes addresses, domains, or `*` for everyone at a provider of your own"
                                .formatted(quote(entry)));
            }
        }
        if (!admins.stream().allMatch(ADDRESS.asMatchPredicate())) {
            throw wrong("ADMINS", "takes whole addresses, separated by commas");
        }
        return Optional.of(new Provider(
                issuer,
                get.apply("NAME")
                        .orElse(
                                issuer.equals(GOOGLE)
                                        ? "Google"
                                        : URI.create(issuer).getAuthority()),
                get.apply("CLIENT_ID").orElseThrow(() -> wrong("CLIENT_ID", "must be the client's id at the provider")),
                get.apply("CLIENT_SECRET"),
                Stream.concat(
                                Stream.of("email", "profile"),
                                get.apply("SCOPES").stream().flatMap(Provider::words))
                        .filter(scope -> !scope.equals("openid"))
                        .distinct()
                        .toList(),
                allowed,
                admins,
                ValueTypes.SWITCH.parse(PREFIX + "LINK", get.apply("LINK").orElse("on"))));
    }

    boolean allows(Claims claims) {
        return allowed.contains(ANYONE)
                || isAdmin(claims)
                || claims.verifiedAddress()
                        .filter(address -> allowed.contains(address) || allowsDomain(address, claims))
                        .isPresent();
    }

    boolean isAdmin(Claims claims) {
        return claims.verifiedAddress().filter(admins::contains).isPresent();
    }

    /** Changes whenever someone may have lost a right. */
    String policy() {
        return Hashes.sha256(Json.write(List.of(issuer, new TreeSet<>(allowed), new TreeSet<>(admins), links)));
    }

    /** The {@code prompt} that makes the provider ask who is there. Google does not list the usual one. */
    public String promptForOtherAccount() {
        return issuer.equals(GOOGLE) ? "select_account" : "login";
    }

    /** A private Google account can keep a firm's address after its owner has left, so there the firm must manage the account. */
    private boolean allowsDomain(String address, Claims claims) {
        String domain = address.substring(address.lastIndexOf('@') + 1);
        return allowed.contains(domain) && (!issuer.equals(GOOGLE) || domain.equals("gmail.com") || claims.isManaged());
    }

    /** Open WebUI's own setting has the address of the discovery document, and people copy that. */
    private static String issuerOf(String typed) {
        String issuer = typed.matches("(?i)google|accounts\\.google\\.com")
                ? GOOGLE
                : typed.replaceFirst("/+(\\.well-known/openid-configuration/?)?$", "");
        if (!issuer.matches("https?://[\\w.:\\[\\]-]+(/[\\w./~-]*)?")) {
            throw wrong(
                    "ISSUER",
                    "must be `google`, or the provider's address, as in `https://id.example.com/realms/home`");
        }
        return issuer;
    }

    private static List<String> listOf(Optional<String> typed) {
        return typed.stream().flatMap(Provider::words).map(People::plainAddress).toList();
    }

    private static Stream<String> words(String typed) {
        return Stream.of(typed.split("[,;\\s]+")).filter(word -> !word.isEmpty());
    }

    private static EaselException wrong(String name, String demand) {
        return EaselException.badInput("bad_value", "%s%s %s. See docs/users.md.".formatted(PREFIX, name, demand));
    }

    /** Leaves the secret out. */
    @Override
    public String toString() {
        return issuer;
    }
}
