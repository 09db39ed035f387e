package dev.easel.data.gallery;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Scheduler;
import dev.easel.data.store.Database;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;

/** Finds the pictures whose embeddings' signs differ least from a query's, by reading them all: 96 bytes each. */
final class SignsInMemory {
    static final int BITS = 768;

    private final Database database;

    /** Reading them anew from time to time also finds the rows that another node committed out of order. */
    private final Cache<String, Loaded> owners = Caffeine.newBuilder()
            .expireAfterWrite(Duration.ofMinutes(10))
            .scheduler(Scheduler.systemScheduler())
            .build();

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Signed(String id, long[] signs) {}

    private static final class Loaded {
        final List<Signed> pictures = new ArrayList<>();
        String newest = "";
    }

    SignsInMemory(Database database) {
        this.database = database;
    }

    static String hexOf(float[] vector) {
        byte[] bytes = new byte[BITS / Byte.SIZE];
        for (int index = 0; index < Math.min(BITS, vector.length); index++) {
            if (vector[index] > 0) {
                bytes[index / Byte.SIZE] |= (byte) (1 << index % Byte.SIZE);
            }
        }
        return HexFormat.of().formatHex(bytes);
    }

    List<String> nearest(String owner, String signs, int most) {
        long[] wanted = bitsOf(signs);
        Loaded loaded = owners.get(owner, any -> new Loaded());
        synchronized (loaded) {
            catchUp(owner, loaded);
            int[] distances = new int[loaded.pictures.size()];
            int[] counts = new int[BITS + 1];
            for (int index = 0; index < distances.length; index++) {
                long[] own = loaded.pictures.get(index).signs;
                int distance = 0;
                for (int word = 0; word < wanted.length; word++) {
                    distance += Long.bitCount(own[word] ^ wanted[word]);
                }
                distances[index] = distance;
                counts[distance]++;
            }
            // All that are nearer than the border are taken, and as many on it as there is room for.
            int border = 0;
            int room = most;
            while (border < BITS && counts[border] < room) {
                room -= counts[border++];
            }
            List<String> ids = new ArrayList<>();
            for (int index = 0; index < distances.length; index++) {
                if (distances[index] < border || (distances[index] == border && room-- > 0)) {
                    ids.add(loaded.pictures.get(index).id);
                }
            }
            return ids;
        }
    }

    /** False when it held none of them. */
    boolean forget(String owner, List<String> ids) {
        Loaded loaded = owners.getIfPresent(owner);
        if (loaded == null || ids.isEmpty()) {
            return false;
        }
        Set<String> gone = Set.copyOf(ids);
        synchronized (loaded) {
            return loaded.pictures.removeIf(picture -> gone.contains(picture.id));
        }
    }

    private void catchUp(String owner, Loaded loaded) {
        database.jdbi()
                .useHandle(handle -> handle.select(
                                "SELECT id, signs, added FROM embeddings WHERE owner = ? AND added > ? AND signs IS NOT NULL ORDER BY added",
                                owner,
                                loaded.newest)
                        .reduceResultSet(loaded, (all, row, context) -> {
                            all.pictures.add(new Signed(row.getString(1), bitsOf(row.getString(2))));
                            all.newest = row.getString(3);
                            return all;
                        }));
    }

    private static long[] bitsOf(String hex) {
        long[] bits = new long[BITS / Long.SIZE];
        ByteBuffer.wrap(HexFormat.of().parseHex(hex)).asLongBuffer().get(bits);
        return bits;
    }
}
