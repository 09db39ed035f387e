package dev.easel.app.cli;

import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import picocli.CommandLine;

/** The options of a list. */
final class Paging {
    @CommandLine.Option(names = "--limit", paramLabel = "N", description = "How many to list; 20 unless set.")
    int limit = 20;

    @CommandLine.Option(names = "--cursor", description = "Continues an earlier list.")
    String cursor = "";

    String query() {
        return "?limit=" + limit + "&cursor=" + ServiceClient.encoded(cursor);
    }

    static String timeOf(String created) {
        return DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm", Locale.ROOT)
                .format(Instant.parse(created).atZone(ZoneId.systemDefault()));
    }
}
