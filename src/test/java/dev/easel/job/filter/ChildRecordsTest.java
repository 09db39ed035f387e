package dev.easel.job.filter;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.data.family.ChildRecords;
import dev.easel.data.family.ChildRecords.Kind;
import dev.easel.data.store.Ids;
import dev.easel.testing.OnEachDatabase;
import java.time.Clock;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ChildRecordsTest extends OnEachDatabase {
    private ChildRecords after(int days) {
        return new ChildRecords(database, Clock.offset(Clock.systemUTC(), Duration.ofDays(days)));
    }

    @Test
    void eachIsRecordedOnceAndErasedInItsTime() {
        for (int repeat = 0; repeat < 2; repeat++) {
            after(0).add(Kind.DELETED, "mia", "picture", "a\0fox", "", new byte[] {1, 2});
            after(0).add(Kind.REFUSED, "mia", "step", "img a murder", "violence in the prompt", null);
        }
        String picture =
                after(0).list(Kind.DELETED, "mia", Ids.NEWEST, 5).items().get(0).id();
        String refusal =
                after(0).list(Kind.REFUSED, "mia", Ids.NEWEST, 5).items().get(0).id();

        after(6).eraseExpired();
        assertThat(after(6).picture("mia", picture)).contains(new byte[] {1, 2});
        assertThat(after(6).picture("mia", refusal)).isEmpty();
        assertThat(after(6).picture("tom", picture)).isEmpty();
        after(7).eraseExpired();
        assertThat(database.texts("SELECT id FROM child_records")).containsExactly(refusal);
        after(30).eraseExpired();
        assertThat(database.texts("SELECT id FROM child_records")).isEmpty();
    }
}
