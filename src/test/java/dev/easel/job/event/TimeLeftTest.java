package dev.easel.job.event;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class TimeLeftTest {
    private final TimeLeft left = new TimeLeft();

    private String at(double fraction, long seconds) {
        return left.at(fraction, Duration.ofSeconds(seconds).toNanos());
    }

    @Test
    void loadingTheModelDoesNotCountAndASecondPassStartsAnew() {
        assertThat(at(0, 0)).isEmpty();
        assertThat(at(0.1, 60)).isEmpty();
        assertThat(at(0.2, 62)).isEqualTo(", about 16 s left");
        assertThat(at(0.9, 76)).isEmpty();
        assertThat(at(0.1, 100)).isEmpty();
        assertThat(at(0.2, 130)).isEqualTo(", about 4 min left");
    }
}
