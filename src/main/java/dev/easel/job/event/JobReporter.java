package dev.easel.job.event;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.backend.llm.Conversation;
import dev.easel.base.Cancellation;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.job.JobEvent;
import dev.easel.job.queue.Lease;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** One job's outlet for events, and its clock. */
public final class JobReporter implements Progress {
    private final String job;
    private final Consumer<JobEvent> sink;
    private final Cancellation cancellation;
    private final Set<JobEvent> told;
    private final long start;
    private final Optional<Lease> lease;

    /** For a job that is answered at once. */
    public JobReporter(String job, Consumer<JobEvent> sink) {
        this(job, sink, new Cancellation(), ConcurrentHashMap.newKeySet(), System.nanoTime(), Optional.empty());
    }

    /**
     * @param earlier what earlier runs of the job have told, which is not told again
     * @param age how long ago the job was accepted
     */
    public JobReporter(Lease lease, Consumer<JobEvent> sink, List<JobEvent> earlier, Duration age) {
        this(
                lease.job(),
                sink,
                lease.cancellation(),
                ConcurrentHashMap.newKeySet(),
                System.nanoTime() - age.toNanos(),
                Optional.of(lease));
        earlier.forEach(event -> told.add(gistOf(event)));
    }

    private JobReporter(
            String job,
            Consumer<JobEvent> sink,
            Cancellation cancellation,
            Set<JobEvent> told,
            long start,
            Optional<Lease> lease) {
        this.job = job;
        this.told = told;
        this.start = start;
        this.lease = lease;
        this.sink = sink;
        this.cancellation = cancellation;
    }

    public String job() {
        return job;
    }

    /** Of a job that has waited in a lane. */
    public Lease lease() {
        return lease.orElseThrow();
    }

    @Override
    public void status(String text) {
        sink.accept(JobEvent.of(JobEvent.Type.STATUS, "", text));
    }

    @Override
    public void step(String activity, long done, long total) {
        sink.accept(new JobEvent(JobEvent.Type.STATUS, "", activity, (double) done / Math.max(1, total)));
    }

    void tell(JobEvent event) {
        sink.accept(event);
    }

    /** Each warning is given once. */
    @Override
    public void warn(String text) {
        once(JobEvent.of(JobEvent.Type.WARNING, "", text));
    }

    @Override
    public Cancellation cancellation() {
        return cancellation;
    }

    /** The same outlet, for work that is cancelled in another way. */
    public JobReporter with(Cancellation other) {
        return new JobReporter(job, sink, other, told, start, lease);
    }

    /** The same outlet, which also runs the listener before each status or step. */
    public JobReporter onProgress(Runnable listener) {
        Consumer<JobEvent> watched = event -> {
            if (event.type() == JobEvent.Type.STATUS) {
                listener.run();
            }
        };
        return new JobReporter(job, watched.andThen(sink), cancellation, told, start, lease);
    }

    public boolean hasShownPicture() {
        return told.stream().anyMatch(event -> event.type() == JobEvent.Type.PICTURE);
    }

    public void picture(String id) {

        once(JobEvent.of(JobEvent.Type.PICTURE, id, ""));
    }

    /** One in a numbered list, where a contact sheet counts as one. */
    public void listedPicture(String id, int number) {
        once(JobEvent.of(JobEvent.Type.PICTURE, id, String.valueOf(number)));
    }

    public void link(String sealedToken) {
        once(JobEvent.of(JobEvent.Type.LINK, sealedToken, ""));
    }

    public void markdown(String text) {
        once(JobEvent.of(JobEvent.Type.TEXT, "", text));
    }

    public void examples(String markdown) {
        once(JobEvent.of(JobEvent.Type.TEXT, JobEvent.EXAMPLES, markdown));
    }

    public void scores(String markdown) {
        once(JobEvent.of(JobEvent.Type.TEXT, JobEvent.SCORES, markdown));
    }

    public void audit(JsonNode fields) {
        once(JobEvent.of(JobEvent.Type.AUDIT, "", fields.toString()));
    }

    public void cite(String title, String markdown) {
        once(JobEvent.of(JobEvent.Type.CITATION, title, markdown));
    }

    /** The last status line. */
    public String summary(Duration drawing, Conversation conversation) {
        String times = "%s total | %s img".formatted(Text.seconds(since(start)), Text.seconds(drawing));
        return times + conversation.usage().map(usage -> " | " + usage).orElse("");
    }

    private void once(JobEvent event) {
        if (told.add(gistOf(event))) {
            sink.accept(event);
        }
    }

    private static JobEvent gistOf(JobEvent event) {
        return event.type() == JobEvent.Type.CITATION ? JobEvent.of(event.type(), event.name(), "") : event;
    }

    public static Duration since(long nanos) {
        return Duration.ofNanos(System.nanoTime() - nanos);
    }
}
