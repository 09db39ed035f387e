package dev.easel.app.signin;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The provider that the environment names, and whom it may let in.
 *
 * @param allowed addresses, domains, groups or {@code *}
 * @param admins addresses or groups
 * @param trustsAddresses whether an address counts though the provider does not call it verified
 * @param links whether an account may be linked to a user of Open WebUI
 */
public record OpenIdProvider(
        String issuer,
        String name,
        String clientId,
        Optional<String> secret,
        List<String> scopes,
        List<String> allowed,
        List<String> admins,
        boolean trustsAddresses,
        boolean links) {
    public static final String PATH = "/sign-in/oidc";

    private static final String GOOGLE = "https://accounts.google.com";
    private static final String ANYONE = "*";
    private static final String GROUP = "group:";
    private static final Pattern ADDRESS_OR_GROUP = Pattern.compile("[^@*]+@[^@*]+|" + GROUP + ".+");
    private static final Pattern DOMAIN = Pattern.compile("[\\p{L}\\p{N}.-]+");

    /** @throws EaselException for a setting that is wrong or missing, so that the service does not start with it */
    public static Optional<OpenIdProvider> of(Environment environment) {
        if (Stream.of(
                        Variable.OIDC_ISSUER,
                        Variable.OIDC_CLIENT_ID,
                        Variable.OIDC_CLIENT_SECRET,
                        Variable.OIDC_ALLOWED,
                        Variable.OIDC_ADMINS)
                .noneMatch(environment::has)) {
            return Optional.empty();
        }
        String issuer = issuerOf(environment.find(Variable.OIDC_ISSUER).orElse(""));
        List<String> admins = listOf(environment.find(Variable.OIDC_ADMINS));
        List<String> allowed = listOf(environment.find(Variable.OIDC_ALLOWED)).stream()
                .map(entry -> entry.replaceFirst("^\\*?@", ""))
                .toList();
        if (allowed.isEmpty() && admins.isEmpty()) {
            throw wrong(
                    Variable.OIDC_ALLOWED,
                    "must say who may sign in: addresses, domains or groups, as in `ada@example.com, example.org, group:family`");
        }
        for (String entry : allowed) {
            if (entry.equals(ANYONE)
                    ? issuer.equals(GOOGLE)
                    : !ADDRESS_OR_GROUP.matcher(entry).matches()
                            && !DOMAIN.matcher(entry).matches()) {
                throw wrong(
                        Variable.OIDC_ALLOWED,
                        "cannot have %s. It takes addresses, domains, `group:NAME`, or `*` for everyone at a provider of your own"
                                .formatted(quote(entry)));
            }
        }
        if (!admins.stream().allMatch(ADDRESS_OR_GROUP.asMatchPredicate())) {
            throw wrong(Variable.OIDC_ADMINS, "takes whole addresses and `group:NAME`, separated by commas");
        }
        boolean trusts = environment.value(Variable.OIDC_TRUST_EMAIL);
        if (trusts && issuer.equals(GOOGLE)) {
            throw wrong(Variable.OIDC_TRUST_EMAIL, "is only for a provider of your own");
        }
        return Optional.of(new OpenIdProvider(
                issuer,
                environment
                        .find(Variable.OIDC_NAME)
                        .orElse(
                                issuer.equals(GOOGLE)
                                        ? "Google"
                                        : URI.create(issuer).getAuthority()),
                environment
                        .find(Variable.OIDC_CLIENT_ID)
                        .orElseThrow(() -> wrong(Variable.OIDC_CLIENT_ID, "must be the client's id at the provider")),
                environment.find(Variable.OIDC_CLIENT_SECRET),
                Stream.concat(
                                Stream.of("email", "profile"),
                                environment.find(Variable.OIDC_SCOPES).stream().flatMap(OpenIdProvider::words))
                        .filter(scope -> !scope.equals("openid"))
                        .distinct()
                        .toList(),
                allowed,
                admins,
                trusts,
                environment.value(Variable.OIDC_LINK)));
    }

    boolean allows(Claims claims) {
        return allowed.contains(ANYONE)
                || isAdmin(claims)
                || lists(allowed, claims)
                || addressOf(claims)
                        .filter(address -> allowsDomain(address, claims))
                        .isPresent();
    }

    boolean isAdmin(Claims claims) {
        return lists(admins, claims);
    }

    /** Empty when it cannot be relied on. */
    Optional<String> addressOf(Claims claims) {
        return Optional.of(claims.address())
                .filter(address -> address.contains("@") && (trustsAddresses || claims.isAddressVerified()));
    }

    /** An address that looks like a group's entry is no member of that group. */
    private boolean lists(List<String> entries, Claims claims) {
        return Stream.concat(
                        addressOf(claims).filter(address -> !address.startsWith(GROUP)).stream(),
                        claims.memberships().map(name -> GROUP + name))
                .anyMatch(entries::contains);
    }

    /** Changes whenever someone may have lost a right. */
    String policy() {
        return Hashes.sha256(Json.write(List.of(issuer, new TreeSet<>(allowed), new TreeSet<>(admins), links))
                + (trustsAddresses ? " trusting" : ""));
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
                    Variable.OIDC_ISSUER,
                    "must be `google`, or the provider's address, as in `https://id.example.com/realms/home`");
        }
        return issuer;
    }

    /** A group's name may have spaces, so it runs to the next comma. */
    private static List<String> listOf(Optional<String> typed) {
        return typed.stream()
                .flatMap(text -> Stream.of(Claims.plain(text).split("[,;\\n]|\\s(?=" + GROUP + ")")))
                .map(entry -> entry.strip().replaceFirst("^" + GROUP + "\\s+", GROUP))
                .flatMap(entry -> entry.startsWith(GROUP) ? Stream.of(entry) : words(entry))
                .toList();
    }

    private static Stream<String> words(String typed) {
        return Stream.of(typed.split("[,;\\s]+")).filter(word -> !word.isEmpty());
    }

    private static EaselException wrong(Variable<?> variable, String demand) {
        return EaselException.badInput("bad_value", "%s %s. See docs/users.md.".formatted(variable, demand));
    }

    /** Leaves the secret out. */
    @Override
    public String toString() {
        return issuer;
    }
}
