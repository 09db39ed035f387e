package dev.easel.backend.library;

import static dev.easel.base.Text.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.easel.backend.http.Retries;
import dev.easel.backend.http.Transfer;
import dev.easel.backend.library.Site.Located;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** One file on its way to disk. It grows as a {@code .part}, which a later attempt goes on with. */
final class SiteDownload {
    /** How far a size that is not exact may be out. */
    private static final int ROUGHNESS = 1024;

    private final Path target;
    private final Path part;
    private final String activity;
    private final Progress progress;
    private long most;

    interface Opener {
        /** Asks for the file from that byte on. */
        Transfer open(long from) throws IOException;
    }

    SiteDownload(Path target, String activity, Progress progress) {
        this.target = target;
        part = target.resolveSibling(target.getFileName() + ".part");
        this.activity = activity;
        this.progress = progress;
        most = received();
    }

    private long received() {
        return part.toFile().length();
    }

    /** Whether the file is in place. If not, it has come further than ever before. */
    boolean advance(Located located, Opener opener) throws IOException {
        try {
            fetch(located, opener);
        } catch (Retries.Setback e) {
            if (received() <= most) {
                throw e;
            }
            most = received();
            return false;
        }
        verify(located);
        Files.move(part, target, StandardCopyOption.REPLACE_EXISTING);
        return true;
    }

    private void fetch(Located located, Opener opener) throws IOException {
        Files.createDirectories(requireNonNull(part.getParent()));
        long have = received();
        // A size that is only roughly known cannot tell whether the part is whole, but its hash can.
        if (have > 0
                && (located.exact() ? have == located.size() : have > located.size() - ROUGHNESS && matches(located))) {
            return;
        }
        long from = have < located.size() - (located.exact() ? 0 : ROUGHNESS) ? have : 0;
        if (located.size() - from > Files.getFileStore(part.getParent()).getUsableSpace()) {
            throw new IOException("it needs " + Text.bytes(located.size() - from) + " of free disk space");
        }
        try (Transfer response = opener.open(from)) {
            long start = response.status() == 206 ? from : 0;
            copy(response, start, located.exact() ? located.size() : start + response.number("Content-Length"));
        }
    }

    private void copy(Transfer body, long from, long size) throws IOException {
        long done = from;
        try (OutputStream out = new FileOutputStream(part.toFile(), from > 0)) {
            long shown = -1;
            for (byte[] chunk = body.next(); chunk.length > 0; chunk = body.next()) {
                out.write(chunk);
                done += chunk.length;
                long percent = 100 * done / Math.max(1, size);
                if (size > 0 && percent / 2 != shown) {
                    shown = percent / 2;
                    progress.step("%s: %s%%".formatted(activity, percent), done, size);
                }
            }
        }
        if (done < size) {
            throw new Retries.Setback("the connection broke");
        }
    }

    private void verify(Located located) throws IOException {
        String name = String.valueOf(target.getFileName());
        progress.status("Checking " + name);
        if (!matches(located)) {
            Files.delete(part);
            throw EaselException.external(
                    "bad_hash",
                    "The download of %s does not match its hash, and was deleted. Try again; if you use a mirror, check it."
                            .formatted(quote(name)));
        }
    }

    private boolean matches(Located located) throws IOException {
        MessageDigest digest = located.hash().length() == 40 ? gitBlobDigest(Files.size(part)) : Hashes.sha256();
        return Hashes.of(part, digest).equalsIgnoreCase(located.hash());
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
}
