package dev.easel.backend.library;

import static dev.easel.base.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.backend.http.Retries;
import dev.easel.backend.http.Retries.Attempt;
import dev.easel.backend.http.Retries.Setback;
import dev.easel.backend.http.Transfer;
import dev.easel.backend.http.Web;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.home.Proxies;
import dev.easel.settings.option.KeyMask;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Requests to one site that has models.
 *
 * @param token goes to {@code home} alone, never to where that redirects
 */
record Site(URI home, Optional<String> token, Proxies proxies, Refusals refusals) {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final int MOST_REDIRECTS = 8;
    private static final Pattern NEXT_PAGE = Pattern.compile("<([^>]+)>;\\s*rel=\"next\"");
    private static final Set<Integer> PASSING_STATUSES = Set.of(408, 429, 500, 502, 503, 504);
    private static final int LONGEST_ANSWER = 16_000_000;

    /** Few, so that a machine without a network soon says so. Hugging Face counts requests over five minutes. */
    private static final Retries AT_FIRST = new Retries(4, Duration.ofSeconds(310));

    /** Over half a minute without a byte. */
    private static final Retries UNDER_WAY = new Retries(10, AT_FIRST.longestWait());

    /**
     * @param exact whether the size is right to the byte
     * @param hash SHA-256, or git's SHA-1 for a small file on a hub
     */
    record Located(URI url, long size, boolean exact, String hash) {}

    /** @param next the following page of a listing */
    record Page(JsonNode json, Optional<URI> next) {}

    /** Words a site's refusal of something. */
    interface Refusals {
        /** @param said the site's own reason, or empty */
        EaselException of(String what, int status, String said);
    }

    /** As in {@code HTTP 403: Early Access}. */
    static String describe(int status, String said) {
        return "HTTP " + status + (said.isEmpty() ? "" : ": " + quote(said));
    }

    /**
     * A file appears under its name only once it is whole and its hash is right.
     *
     * @param locate is asked at each attempt, since signed addresses expire
     * @param activity what the progress line calls this download
     */
    void download(String what, Attempt<Located> locate, Path target, String activity, Progress progress) {
        SiteDownload download = new SiteDownload(target, activity, progress);
        Attempt<Boolean> attempt = () -> {
            Located located = locate.run();
            return download.advance(located, from -> get(what, located.url, from, progress.cancellation()));
        };
        try {
            // The attempts are counted afresh whenever more has arrived.
            for (Retries retries = AT_FIRST; !retries.run(attempt, progress); ) {
                retries = UNDER_WAY;
            }
        } catch (IOException e) {
            throw failure(what, e, "The next try resumes where this one stopped.");
        }
    }

    Page json(String what, URI url, Progress progress) {
        try {
            return AT_FIRST.run(() -> page(get(what, url, 0, progress.cancellation())), progress);
        } catch (IOException e) {
            throw failure(what, e, "Try again later.");
        }
    }

    String text(String what, URI url, Cancellation cancellation) throws IOException {
        return new String(get(what, url, 0, cancellation).read(LONGEST_ANSWER), UTF_8);
    }

    private Transfer get(String what, URI url, long from, Cancellation cancellation) throws IOException {
        return follow("GET", what, url, from, "", cancellation);
    }

    private static Page page(Transfer response) throws IOException {
        JsonNode json = Json.parse(response.read(LONGEST_ANSWER));
        if (!json.isContainerNode()) {
            throw new IOException("the answer is not JSON");
        }
        Matcher next = NEXT_PAGE.matcher(response.header("Link"));
        return new Page(json, next.find() ? Optional.of(resolve(response.url(), next.group(1))) : Optional.empty());
    }

    private EaselException failure(String what, IOException cause, String advice) {
        return EaselException.external(
                "download_failed",
                "%s could not be fetched from %s (%s). %s"
                        .formatted(quote(what), quote(home.getAuthority()), Text.reason(cause), advice));
    }

    /** @param lastHeader a redirect that has it is not followed */
    Transfer follow(String method, String what, URI start, long from, String lastHeader, Cancellation cancellation)
            throws IOException {
        URI url = start;
        for (int hop = 0; hop < MOST_REDIRECTS; hop++) {
            Transfer response = send(method, what, url, from, cancellation);
            if (!redirects(response) || !response.header(lastHeader).isEmpty()) {
                return response;
            }
            response.close();
            url = target(response);
        }
        throw new IOException("too many redirects");
    }

    private static boolean redirects(Transfer response) {
        return response.status() / 100 == 3 && !response.header("Location").isEmpty();
    }

    /** Where it redirects, or else its own address. */
    static URI target(Transfer response) throws IOException {
        return redirects(response) ? resolve(response.url(), response.header("Location")) : response.url();
    }

    private static URI resolve(URI base, String link) throws IOException {
        try {
            return base.resolve(new URI(link.replace(" ", "%20")));
        } catch (URISyntaxException e) {
            // The link may be signed, so it is not repeated.
            throw new IOException("it sent a malformed link");
        }
    }

    private Transfer send(String method, String what, URI url, long from, Cancellation cancellation)
            throws IOException {
        if (url.getHost() == null || !String.valueOf(url.getScheme()).matches("https?")) {
            throw new IOException("the address is not a plain http or https one");
        }
        // A reply may be left unread, which ends its connection, so no other request may get that.
        Map<String, String> headers =
                new HashMap<>(Map.of("Accept-Encoding", "identity", "User-Agent", "easel", "Connection", "close"));
        if (from > 0) {
            headers.put("Range", "bytes=" + from + "-");
        }
        if (url.getScheme().equals(home.getScheme()) && Objects.equals(url.getRawAuthority(), home.getRawAuthority())) {
            token.ifPresent(key -> headers.put("Authorization", "Bearer " + key));
        }
        Web web = new Web(proxies);
        Transfer response = web.open(method, url, headers, new byte[0], PATIENCE, cancellation);
        int status = response.status();
        if (status < 400) {
            return response;
        }
        JsonNode body = Json.parse(response.read(LONGEST_ANSWER));
        if (status == 407) {
            throw new IOException(
                    "HTTP 407%s, which needs a right `user:password@` in its address".formatted(web.route(url)));
        }
        // Hugging Face gives its reason in a header, since it is asked with HEAD; CivitAI in the body.
        String reason = response.header("X-Error-Message").isEmpty()
                ? Json.text(body.path(body.has("message") ? "message" : "error"))
                : response.header("X-Error-Message");
        String said = token.map(key -> reason.replace(key, KeyMask.HIDDEN)).orElse(reason);
        if (PASSING_STATUSES.contains(status)) {
            throw new Setback(
                    describe(status, said) + web.route(url),
                    Retries.waitAskedBy(response::header, body).orElse(Duration.ZERO));
        }
        throw refusals.of(what, status, said);
    }

    /** Leaves the token out. */
    @Override
    public String toString() {
        return home.toString();
    }
}
