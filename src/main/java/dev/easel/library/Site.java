package dev.easel.library;

import static dev.easel.support.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Hashes;
import dev.easel.support.Json;
import dev.easel.support.Progress;
import dev.easel.support.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Requests to one site. A file appears under its name only once it is whole and its hash is right. */
final class Site {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final int ATTEMPTS = 4;
    private static final int ROUGHNESS = 1024;
    static final int MOST_REDIRECTS = 8;
    private static final Pattern NEXT_PAGE = Pattern.compile("<([^>]+)>;\\s*rel=\"next\"");
    private static final Set<Integer> PASSING_FAULTS = Set.of(408, 429, 500, 502, 503, 504);

    private static final int LONGEST_ANSWER = 16_000_000;

    private final URI home;
    private final Optional<String> token;
    private final Refusals refusals;
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(10))
            .build();

    /**
     * @param exact whether the size is right to the byte
     * @param hash SHA-256, or git's SHA-1 for a small file on a hub
     */
    record Located(URI url, long size, boolean exact, String hash) {}

    /** @param next the following page of a listing */
    record Page(JsonNode json, Optional<URI> next) {}

    interface Attempt<T> {
        T run() throws IOException;
    }

    /** Words a site's refusal of something. */
    interface Refusals {
        EaselException of(String what, int status);
    }

    /** A failure that another attempt may get past. */
    private static final class PassingFault extends IOException {
        private static final long serialVersionUID = 1;
        private final long waitSeconds;

        PassingFault(String reason, long waitSeconds) {
            super(reason);
            this.waitSeconds = waitSeconds;
        }
    }

    /** @param token goes to {@code home} alone, never to where that redirects */
    Site(URI home, Optional<String> token, Refusals refusals) {
        this.home = home;
        this.token = token;
        this.refusals = refusals;
    }

    /**
     * @param locate is asked at each attempt, since signed addresses expire
     * @param activity what the progress line calls this download
     */
    void download(String what, Attempt<Located> locate, Path target, String activity, Progress progress) {
        Path part = target.resolveSibling(target.getFileName() + ".part");
        retrying(what, " The next try goes on where this one stopped.", progress.cancellation(), () -> {
            Located located = locate.run();
            fetch(what, located, part, activity, progress);
            verify(located, part, String.valueOf(target.getFileName()), progress);
            return Files.move(part, target, StandardCopyOption.REPLACE_EXISTING);
        });
    }

    Page json(String what, URI url, Cancellation cancellation) {
        return retrying(what, " Try again later.", cancellation, () -> {
            HttpResponse<InputStream> response = follow(what, url, 0, cancellation);
            try (InputStream body = response.body();
                    StallWatch ignored = new StallWatch(body, new AtomicLong(), PATIENCE, cancellation)) {
                JsonNode json = Json.parse(body.readNBytes(LONGEST_ANSWER));
                if (!json.isContainerNode()) {
                    throw new IOException("the answer is not JSON");
                }
                Matcher next =
                        NEXT_PAGE.matcher(response.headers().firstValue("Link").orElse(""));
                return new Page(
                        json, next.find() ? Optional.of(resolve(response.uri(), next.group(1))) : Optional.empty());
            }
        });
    }

    private <T> T retrying(String what, String advice, Cancellation cancellation, Attempt<T> work) {
        for (int attempt = 1; ; attempt++) {
            try {
                return work.run();
            } catch (IOException e) {
                cancellation.check();
                if (!(e instanceof PassingFault fault) || attempt == ATTEMPTS) {
                    throw EaselException.external(
                            "download_failed",
                            "%s could not be fetched from %s (%s).%s"
                                    .formatted(quote(what), quote(home.getAuthority()), Text.reason(e), advice));
                }
                cancellation.sleep(Duration.ofSeconds(fault.waitSeconds).plusMillis(200L * attempt));
            }
        }
    }

    /** Redirects are left to the caller, which may need their headers. */
    HttpResponse<InputStream> head(String what, URI url, Cancellation cancellation) throws IOException {
        HttpResponse<InputStream> response =
                send(request(url).method("HEAD", HttpRequest.BodyPublishers.noBody()), what, cancellation);
        response.body().close();
        return response;
    }

    private void fetch(String what, Located located, Path part, String activity, Progress progress) throws IOException {
        Files.createDirectories(requireNonNull(part.getParent()));
        long have = Files.exists(part) ? Files.size(part) : 0;
        // A size that is only roughly known cannot tell whether the part is whole, but its hash can.
        if (have > 0
                && (located.exact ? have == located.size : have > located.size - ROUGHNESS && matches(located, part))) {
            return;
        }
        long from = have < located.size - (located.exact ? 0 : ROUGHNESS) ? have : 0;
        if (located.size - from > Files.getFileStore(part.getParent()).getUsableSpace()) {
            throw new IOException("it needs " + Text.bytes(located.size - from) + " of free disk space");
        }
        HttpResponse<InputStream> response = follow(what, located.url, from, progress.cancellation());
        try (InputStream body = response.body()) {
            long start = response.statusCode() == 206 ? from : 0;
            long size = located.exact
                    ? located.size
                    : start
                            + response.headers()
                                    .firstValueAsLong("Content-Length")
                                    .orElse(-1);
            copy(body, part, start, size, activity, progress);
        }
    }

    private HttpResponse<InputStream> follow(String what, URI start, long from, Cancellation cancellation)
            throws IOException {
        URI url = start;
        for (int hop = 0; hop < MOST_REDIRECTS; hop++) {
            HttpRequest.Builder request = from > 0 ? request(url).header("Range", "bytes=" + from + "-") : request(url);
            HttpResponse<InputStream> response = send(request, what, cancellation);
            Optional<URI> next = redirect(response);
            if (next.isEmpty()) {
                return response;
            }
            response.body().close();
            url = next.get();
        }
        throw new IOException("too many redirects");
    }

    private static void copy(InputStream body, Path part, long from, long size, String activity, Progress progress)
            throws IOException {
        AtomicLong done = new AtomicLong(from);
        try (OutputStream out = Files.newOutputStream(
                        part,
                        StandardOpenOption.CREATE,
                        from > 0 ? StandardOpenOption.APPEND : StandardOpenOption.TRUNCATE_EXISTING);
                StallWatch ignored = new StallWatch(body, done, PATIENCE, progress.cancellation())) {
            byte[] chunk = new byte[1 << 16];
            long shown = -1;
            for (int count = read(body, chunk); count >= 0; count = read(body, chunk)) {
                progress.cancellation().check();
                out.write(chunk, 0, count);
                long percent = 100 * done.addAndGet(count) / Math.max(1, size);
                if (size > 0 && percent / 2 != shown) {
                    shown = percent / 2;
                    progress.step("%s: %s%%".formatted(activity, percent), done.get(), size);
                }
            }
        }
        if (done.get() < size) {
            throw new PassingFault("the connection broke", 0);
        }
    }

    private static int read(InputStream body, byte[] chunk) throws PassingFault {
        try {
            return body.read(chunk);
        } catch (IOException e) {
            throw new PassingFault("the connection broke or stalled", 0);
        }
    }

    private static void verify(Located located, Path part, String name, Progress progress) throws IOException {
        progress.status("Checking " + name);
        if (!matches(located, part)) {
            Files.delete(part);
            throw EaselException.external(
                    "bad_hash",
                    "The download of %s does not match its hash, and was deleted. Try again; if you use a mirror, check it."
                            .formatted(quote(name)));
        }
    }

    private static boolean matches(Located located, Path part) throws IOException {
        MessageDigest digest = located.hash.length() == 40 ? gitBlobDigest(Files.size(part)) : Hashes.sha256();
        return Hashes.of(part, digest).equalsIgnoreCase(located.hash);
    }

    private static MessageDigest gitBlobDigest(long size) {
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-1");
            digest.update(("blob " + size + "\0").getBytes(UTF_8));
            return digest;
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("Every Java runtime has SHA-1", e);
        }
    }

    private HttpRequest.Builder request(URI url) throws IOException {
        if (url.getHost() == null || !String.valueOf(url.getScheme()).matches("https?")) {
            throw new IOException("the address is not a plain http or https one");
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(url)
                .header("Accept-Encoding", "identity")
                .header("User-Agent", "easel");
        if (url.getScheme().equals(home.getScheme()) && Objects.equals(url.getRawAuthority(), home.getRawAuthority())) {
            token.ifPresent(key -> request.header("Authorization", "Bearer " + key));
        }
        return request;
    }

    static Optional<URI> redirect(HttpResponse<?> response) throws IOException {
        Optional<String> location =
                response.headers().firstValue("Location").filter(any -> response.statusCode() / 100 == 3);
        return location.isPresent() ? Optional.of(resolve(response.uri(), location.get())) : Optional.empty();
    }

    private static URI resolve(URI base, String link) throws IOException {
        try {
            return base.resolve(new URI(link.replace(" ", "%20")));
        } catch (URISyntaxException e) {
            // The link may be signed, so it is not repeated.
            throw new IOException("it sent a malformed link");
        }
    }

    private HttpResponse<InputStream> send(HttpRequest.Builder request, String what, Cancellation cancellation)
            throws IOException {
        HttpResponse<InputStream> response;
        try {
            response = cancellation.waitFor(
                    client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofInputStream()), PATIENCE);
        } catch (ExecutionException e) {
            throw new IOException(e.getCause() instanceof ConnectException ? "no connection" : Text.reason(e));
        } catch (TimeoutException e) {
            throw new IOException("no answer in " + PATIENCE.toSeconds() + " s");
        }
        int status = response.statusCode();
        if (status < 400) {
            return response;
        }
        response.body().close();
        if (PASSING_FAULTS.contains(status)) {
            String wait = response.headers()
                    .firstValue("Retry-After")
                    .filter(value -> value.matches("\\d{1,6}"))
                    .orElse("0");
            throw new PassingFault("HTTP " + status, Math.min(60, Long.parseLong(wait)));
        }
        throw refusals.of(what, status);
    }
}
