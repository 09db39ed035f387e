package dev.easel.base.home;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.URI;
import java.net.URLDecoder;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The proxy that {@code HTTPS_PROXY}, {@code HTTP_PROXY} or {@code ALL_PROXY} names, which Java itself ignores. */
public record Proxies(Environment environment) {
    private static final String IPV4 = "\\d{1,3}(\\.\\d{1,3}){3}";

    /** In {@code NO_PROXY}, as in Chromium's list, it sends this machine's own addresses through the proxy too. */
    private static final String EVEN_LOOPBACK = "<-loopback>";

    /** @param variable the one that names it */
    public record Server(
            String variable,
            String host,
            int port,
            @Nullable String user,
            String password) {
        @Override
        public String toString() {
            return variable;
        }
    }

    /** @throws EaselException when the variable's value is not an HTTP proxy's address */
    public Optional<Server> forUrl(URI url) {
        boolean secure = "https".equals(url.getScheme());
        // A name with an underscore, as Docker's may have, is no host to Java.
        Matcher server = Pattern.compile("(?:.*@)?(.*?)(?::(\\d{1,5}))?").matcher(String.valueOf(url.getAuthority()));
        return settings(secure ? Variable.HTTPS_PROXY : Variable.HTTP_PROXY, Variable.ALL_PROXY)
                .findFirst()
                .filter(any -> server.matches()
                        && !isExempt(
                                Text.lower(server.group(1)).replaceAll("[\\[\\]]", ""),
                                requireNonNullElse(server.group(2), secure ? "443" : "80")))
                .map(setting -> parse(setting.getKey(), setting.getValue()));
    }

    private boolean isExempt(String host, String port) {
        List<String> exempt = List.of(settings(Variable.NO_PROXY)
                .findFirst()
                .map(setting -> Text.lower(setting.getValue()))
                .orElse("")
                .split("[,\\s]+"));

        return (isThisMachine(host) && !exempt.contains(EVEN_LOOPBACK))
                || exempt.stream()
                        .map(entry -> entry.replaceAll("^\\*?\\.|[\\[\\]]", ""))
                        .anyMatch(entry -> entry.equals("*")
                                || entry.equals(host + ":" + port)
                                || ("." + host).endsWith("." + entry)
                                || isInRange(host, entry));
    }

    private boolean isThisMachine(String host) {
        try {
            return host.matches("(.*\\.)?localhost|127(\\.\\d+){3}|0\\.0\\.0\\.0|::1")
                    || host.equalsIgnoreCase(environment.value(Variable.HOST))
                    || NetworkInterface.networkInterfaces()
                            .flatMap(NetworkInterface::inetAddresses)
                            .anyMatch(address -> address.getHostAddress().equals(host));
        } catch (SocketException e) {
            return false;
        }
    }

    private static boolean isInRange(String host, String range) {
        String[] parts = range.split("/", -1);
        return host.matches(IPV4)
                && range.matches(IPV4 + "/([12]?\\d|3[0-2])")
                && (bits(host) ^ bits(parts[0])) >> (32 - Integer.parseInt(parts[1])) == 0;
    }

    private static long bits(String address) {
        return Stream.of(address.split("\\.")).mapToLong(Long::parseLong).reduce(0, (high, low) -> high << 8 | low);
    }

    /** Those that are set, by name and value. As for curl, the name in lower case comes first. */
    private Stream<Map.Entry<String, String>> settings(Variable<?>... variables) {
        return Stream.of(variables)
                .map(Variable::toString)
                .flatMap(name -> Stream.of(Text.lower(name), name))
                .flatMap(name -> environment.get(name).map(value -> Map.entry(name, value)).stream());
    }

    private static Server parse(String variable, String value) {
        Matcher parts = Pattern.compile(
                        "(?i)(?:http://)?(?:([^:\\s/]*)(?::([^\\s/]*))?@)?([\\w.-]+|\\[[\\p{XDigit}:]+])(?::(\\d{1,5}))?/?")
                .matcher(value);
        if (!parts.matches() || Integer.parseInt(requireNonNullElse(parts.group(4), "80")) > 65_535) {
            // The value may hold a password, so it is not repeated.
            throw EaselException.badInput(
                    "bad_proxy",
                    "`%s` must be an HTTP proxy, as in `http://user:password@host:3128`. SOCKS and `https://` proxies do not work."
                            .formatted(variable));
        }
        return new Server(
                variable,
                parts.group(3),
                Integer.parseInt(requireNonNullElse(parts.group(4), "80")),
                parts.group(1) == null ? null : decoded(parts.group(1)),
                decoded(requireNonNullElse(parts.group(2), "")));
    }

    private static String decoded(String text) {
        return URLDecoder.decode(text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
    }
}
