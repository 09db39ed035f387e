package dev.easel.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;

/** The processor time that a virtual machine's host gave to others, which spoils a comparison. Linux only. */
public final class StolenTime {
    private long[] last = ticks();

    public StolenTime() throws IOException {}

    /** Prints the share since the last report. */
    public void report() throws IOException {
        long[] now = ticks();
        System.out.printf("  the host withheld %.0f%% of the time%n", 100.0 * (now[0] - last[0]) / (now[1] - last[1]));
        last = now;
    }

    /** Those stolen, and all. */
    private static long[] ticks() throws IOException {
        long[] columns = Stream.of(
                        Files.readAllLines(Path.of("/proc/stat")).get(0).split(" +", -1))
                .skip(1)
                .limit(8)
                .mapToLong(Long::parseLong)
                .toArray();
        return new long[] {columns[7], Arrays.stream(columns).sum()};
    }
}
