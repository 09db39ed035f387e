package dev.easel.library;

import static dev.easel.support.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Hashes;
import dev.easel.support.Progress;
import dev.easel.support.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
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

/** Downloads from a Hugging Face hub. A file appears under its name only once it is whole and its hash is right. */
public final class Hub {
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final int ATTEMPTS = 4;
    private static final int MOST_REDIRECTS = 8;
    private static final Set<Integer> PASSING_FAULTS = Set.of(408, 429, 500, 502, 503, 504);

    private final HubSettings settings;

    /** @param hash SHA-256 for a large file, git's SHA-1 for a small one */
    private record Located(URI url, long size, String hash) {}

    /** A failure that another attempt may get past. */
    private static final class PassingFault extends IOException {
        private static final long serialVersionUID = 1;
        private final long waitSeconds;

        PassingFault(String reason, long waitSeconds) {
            super(reason);
            this.waitSeconds = waitSeconds;
        }
    }

    public Hub(HubSettings settings) {
        this.settings = settings;
    }

    /** @param activity what the progress line calls this download */
    public void download(HubFile file, Path target, String activity, Progress progress) {
        if (settings.offlineBy().isPresent()) {
            throw EaselException.external(
                    "offline",
                    "`%s` forbids downloads.".formatted(settings.offlineBy().get()));
        }
        HttpClient client = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(Duration.ofSeconds(10))
                .build();
        Path part = target.resolveSibling(target.getFileName() + ".part");
        for (int attempt = 1; ; attempt++) {
            try {
                // Signed addresses expire, so each attempt asks for a new one.
                Located located = locate(client, file, progress.cancellation());
                fetch(client, file, located, part, activity, progress);
                verify(file, located, part, progress);
                Files.move(part, target, StandardCopyOption.REPLACE_EXISTING);
                return;
            } catch (IOException e) {
                progress.cancellation().check();
                if (!(e instanceof PassingFault fault) || attempt == ATTEMPTS) {
                    throw EaselException.external(
                            "download_failed",
                            "%s could not be fetched from %s (%s). The next try goes on where this one stopped."
                                    .formatted(
                                            quote(file.name()),
                                            quote(settings.endpoint().getHost()),
                                            Text.reason(e)));
                }
                progress.cancellation()
                        .sleep(Duration.ofSeconds(fault.waitSeconds).plusMillis(200L * attempt));
            }
        }
    }

    private Located locate(HttpClient client, HubFile file, Cancellation cancellation) throws IOException {
        URI url = settings.endpoint()
                .resolve((file.repository() + "/resolve/" + file.revision() + "/" + file.path()).replace(" ", "%20"));
        for (int hop = 0; hop < MOST_REDIRECTS; hop++) {
            HttpResponse<InputStream> response =
                    send(client, request(url).method("HEAD", HttpRequest.BodyPublishers.noBody()), file, cancellation);
            response.body().close();
            HttpHeaders headers = response.headers();
            Optional<URI> next = redirect(response);
            if (next.isEmpty() || headers.firstValue("X-Linked-Size").isPresent()) {
                String hash = headers.firstValue("X-Linked-ETag")
                        .or(() -> headers.firstValue("ETag"))
                        .orElse("");
                long size = headers.firstValueAsLong("X-Linked-Size")
                        .orElse(headers.firstValueAsLong("Content-Length").orElse(-1));
                return new Located(next.orElse(url), size, file.sha256().orElse(hash.replaceAll("^W/|\"", "")));
            }
            url = next.get();
        }
        throw new IOException("too many redirects");
    }

    private void fetch(HttpClient client, HubFile file, Located located, Path part, String activity, Progress progress)
            throws IOException {
        Files.createDirectories(requireNonNull(part.getParent()));
        long have = Files.exists(part) ? Files.size(part) : 0;
        if (have == located.size && have > 0) {
            return;
        }
        long from = have < located.size ? have : 0;
        if (located.size - from > Files.getFileStore(part.getParent()).getUsableSpace()) {
            throw new IOException("it needs " + Text.bytes(located.size - from) + " of free disk space");
        }
        URI url = located.url;
        for (int hop = 0; hop < MOST_REDIRECTS; hop++) {
            HttpRequest.Builder request = from > 0 ? request(url).header("Range", "bytes=" + from + "-") : request(url);
            HttpResponse<InputStream> response = send(client, request, file, progress.cancellation());
            try (InputStream body = response.body()) {
                Optional<URI> next = redirect(response);
                if (next.isEmpty()) {
                    copy(body, part, response.statusCode() == 206 ? from : 0, located.size, activity, progress);
                    return;
                }
                url = next.get();
            }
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

    private static void verify(HubFile file, Located located, Path part, Progress progress) throws IOException {
        progress.status("Checking " + file.name());
        MessageDigest digest = located.hash.length() == 40 ? gitBlobDigest(Files.size(part)) : Hashes.sha256();
        if (!Hashes.of(part, digest).equalsIgnoreCase(located.hash)) {
            Files.delete(part);
            throw EaselException.external(
                    "bad_hash",
                    "The download of %s does not match its hash, and was deleted. Try again, or check `HF_ENDPOINT`."
                            .formatted(quote(file.name())));
        }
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

    private HttpRequest.Builder request(URI url) {
        HttpRequest.Builder request = HttpRequest.newBuilder(url)
                .header("Accept-Encoding", "identity")
                .header("User-Agent", "easel");
        URI hub = settings.endpoint();
        if (url.getScheme().equals(hub.getScheme()) && Objects.equals(url.getRawAuthority(), hub.getRawAuthority())) {
            settings.token().ifPresent(token -> request.header("Authorization", "Bearer " + token));
        }
        return request;
    }

    private static Optional<URI> redirect(HttpResponse<?> response) {
        return response.headers()
                .firstValue("Location")
                .filter(any -> response.statusCode() / 100 == 3)
                .map(response.uri()::resolve);
    }

    private static HttpResponse<InputStream> send(
            HttpClient client, HttpRequest.Builder request, HubFile file, Cancellation cancellation)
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
        String advice = status == 401 || status == 403
                ? "The repository is gated, private or misspelt, or the token is wrong. Accept its licence on the hub and set `HF_TOKEN`."
                : "Check the name, and that `HF_ENDPOINT` serves it.";
        throw EaselException.external(
                "download_refused",
                "The hub refused %s (HTTP %s). %s"
                        .formatted(quote(file.repository() + "/" + file.path()), status, advice));
    }
}
