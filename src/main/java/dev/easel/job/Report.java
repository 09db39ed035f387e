package dev.easel.job;

import dev.easel.llm.Conversation;
import dev.easel.support.Cancellation;
import dev.easel.support.Progress;
import dev.easel.support.Text;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** One job's outlet for events, and its clock. */
final class Report implements Progress {
    private final String job;
    private final Consumer<JobEvent> sink;
    private final Cancellation cancellation;
    private final Set<String> warned = ConcurrentHashMap.newKeySet();
    private final long start = System.nanoTime();
    private volatile boolean shown;

    Report(String job, Consumer<JobEvent> sink, Cancellation cancellation) {
        this.job = job;
        this.sink = sink;
        this.cancellation = cancellation;
    }

    String job() {
        return job;
    }

    @Override
    public void status(String text) {
        sink.accept(JobEvent.of(JobEvent.Type.STATUS, "", text));
    }

    @Override
    public void step(String activity, long done, long total) {
        sink.accept(new JobEvent(JobEvent.Type.STATUS, "", activity, (double) done / Math.max(1, total)));
    }

    /** Each warning is given once. */
    @Override
    public void warn(String text) {
        if (warned.add(text)) {
            sink.accept(JobEvent.of(JobEvent.Type.WARNING, "", text));
        }
    }

    @Override
    public Cancellation cancellation() {
        return cancellation;
    }

    boolean hasShownPicture() {
        return shown;
    }

    void picture(String id) {
        shown = true;
        sink.accept(JobEvent.of(JobEvent.Type.PICTURE, id, ""));
    }

    void markdown(String text) {
        sink.accept(JobEvent.of(JobEvent.Type.TEXT, "", text));
    }

    void cite(String title, String markdown) {
        sink.accept(JobEvent.of(JobEvent.Type.CITATION, title, markdown));
    }

    /** The last status line. */
    String summary(Duration drawing, Conversation conversation) {
        String times = "%s total | %s img".formatted(Text.seconds(since(start)), Text.seconds(drawing));
        return times + conversation.usage().map(usage -> " | " + usage).orElse("");
    }

    static Duration since(long nanos) {
        return Duration.ofNanos(System.nanoTime() - nanos);
    }
}
