package dev.easel.job.event;

import dev.easel.base.Progress;
import dev.easel.job.JobEvent;
import dev.easel.job.queue.Lease;
import dev.easel.settings.option.Size;
import java.awt.image.BufferedImage;

/** The outlet for one picture, which adds its previews, its number and the time left to its steps. */
public final class DrawingReporter implements Progress.Relay {
    private final JobReporter reporter;
    private final Lease lease;
    private final Size size;
    private final BatchProgress.Picture place;
    private boolean previewed;

    public DrawingReporter(JobReporter reporter, Lease lease, Size size, BatchProgress.Picture place) {
        this.place = place;
        this.reporter = reporter;
        this.lease = lease;
        this.size = size;
    }

    @Override
    public void status(String text) {
        reporter.status(place.status(text));
    }

    @Override
    public synchronized void step(String activity, long done, long total) {
        double fraction = (double) done / Math.max(1, total);
        reporter.tell(new JobEvent(
                JobEvent.Type.STATUS,
                previewed ? lease.job() : "",
                place.step(activity, fraction, System.nanoTime()),
                fraction));
    }

    @Override
    public synchronized void preview(BufferedImage picture) {
        Previews.save(lease, picture, size);
        previewed = true;
    }

    @Override
    public Progress whole() {
        return reporter;
    }
}
