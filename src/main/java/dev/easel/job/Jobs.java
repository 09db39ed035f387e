package dev.easel.job;

import dev.easel.support.EaselException;
import java.util.Map;
import java.util.function.Consumer;

/** Accepts jobs. Every front door comes through here. */
public interface Jobs {
    /**
     * The job goes on whatever becomes of the listener, which gets each event in order, one at a time, on any thread.
     *
     * @return the job's id
     * @throws EaselException when the command is refused; nothing is stored or billed then
     */
    String submit(JobRequest request, Consumer<JobEvent> listener);

    /** For a caller that will ask after the job itself. */
    String submit(JobRequest request);

    /** Does nothing to a job that has ended. */
    void cancel(String owner, String id);

    /** From 1, for each job that waits. */
    Map<String, Integer> places();

    /** Whether a job that draws on the GPU waits or runs, on any node. It stays true between a batch's pictures. */
    boolean isGpuBusy();

    void start();

    void stop() throws InterruptedException;
}
