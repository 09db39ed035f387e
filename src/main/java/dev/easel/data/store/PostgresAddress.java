package dev.easel.data.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.zaxxer.hikari.HikariConfig;
import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import java.net.URLDecoder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads {@code EASEL_DB_URL}. The password is moved out of the URL, which the pool and the driver put in their logs. */
final class PostgresAddress {
    private static final Pattern FORM =
            Pattern.compile("(?:jdbc:)?postgres(?:ql)?://(?:([^:/]*)(?::([^/]*))?@)?([^@/?]+/[^/?]+)(?:\\?(.*))?");

    private PostgresAddress() {}

    static HikariConfig configOf(String url, Environment environment) {
        Matcher parts = FORM.matcher(url);
        if (!parts.matches()) {
            throw malformed();
        }
        Map<String, String> properties =
                new LinkedHashMap<>(Map.of("ApplicationName", "easel", "tcpKeepAlive", "true"));
        Optional.ofNullable(parts.group(1)).ifPresent(user -> properties.put("user", decoded(user)));
        Optional.ofNullable(parts.group(2)).ifPresent(password -> properties.put("password", decoded(password)));
        Pattern.compile("([^&=]+)=([^&]*)")
                .matcher(requireNonNullElse(parts.group(4), ""))
                .results()
                .forEach(pair -> properties.put(pair.group(1), decoded(pair.group(2))));
        environment.find(Variable.DB_USER).ifPresent(user -> properties.put("user", user));
        environment.find(Variable.DB_PASSWORD).ifPresent(password -> properties.put("password", password));

        HikariConfig config = new HikariConfig();
        config.setDriverClassName("org.postgresql.Driver");
        config.setJdbcUrl("jdbc:postgresql://" + parts.group(3));
        config.setMaximumPoolSize(10);
        config.setMinimumIdle(2);
        config.setConnectionTimeout(10_000);
        properties.forEach(config::addDataSourceProperty);
        return config;
    }

    private static String decoded(String text) {
        try {
            return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
        } catch (IllegalArgumentException e) {
            throw malformed();
        }
    }

    private static EaselException malformed() {
        return EaselException.badInput(
                "bad_value",
                "EASEL_DB_URL is not of the form postgresql://user:password@host:5432/database. A password with / or % in it goes in EASEL_DB_PASSWORD.");
    }
}
