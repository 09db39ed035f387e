package dev.easel.testing;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/** The JVM's archive of the classes that the service loads. It pays for itself in a run that starts the service a dozen times. */
final class ClassArchive {
    private ClassArchive() {}

    /** The JVM's options. With {@code -Deasel.classArchive=true}, the first caller after a build makes the archive. */
    static synchronized List<String> optionsFor(Path jar) throws IOException {
        if (!Boolean.getBoolean("easel.classArchive")) {
            return List.of();
        }
        Path archive = Path.of("target", "service.jsa").toAbsolutePath();
        Path stamp = archive.resolveSibling("service.jsa.txt");
        String build = Child.JAVA + " " + jar + " " + Files.getLastModifiedTime(jar);
        // Tests run in several JVMs.
        try (FileChannel turn = FileChannel.open(
                        archive.resolveSibling("service.jsa.lock"),
                        StandardOpenOption.CREATE,
                        StandardOpenOption.WRITE);
                FileLock ignored = turn.lock()) {
            if (!Files.exists(stamp) || !Files.readString(stamp).equals(build)) {
                Files.deleteIfExists(archive);
                write(archive);
                Files.writeString(stamp, build);
            }
        }
        return Files.exists(archive) ? List.of("-XX:SharedArchiveFile=" + archive) : List.of();
    }

    /** With a job, so that the archive has what a job needs too. */
    private static void write(Path archive) throws IOException {
        try (FakeEngines forge = new FakeEngines();
                RunningEasel easel = new RunningEasel(
                        Child.scratch("archive"), forge.settings(), List.of("-XX:ArchiveClassesAtExit=" + archive))) {
            easel.chat("user", "img ge=forge -p -a a fox");
            easel.submit("user", "img:history").done();
        } catch (AssertionError e) {
            // Some JDKs lack the base archive that this one builds on. Any other cause fails the test's own start too.
            System.err.println("The service starts without a class archive: " + e.getMessage());
        }
    }
}
