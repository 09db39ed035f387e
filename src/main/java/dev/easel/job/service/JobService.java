package dev.easel.job.service;

import dev.easel.backend.gpu.Turns;
import dev.easel.base.EaselException;
import dev.easel.base.home.Secrets;
import dev.easel.data.store.Database;
import dev.easel.data.store.Ids;
import dev.easel.job.AcceptedRequest;
import dev.easel.job.Job;
import dev.easel.job.JobEvent;
import dev.easel.job.JobRequest;
import dev.easel.job.Jobs;
import dev.easel.job.event.EventFeed;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.JobScheduler;
import dev.easel.job.queue.JobStore;
import dev.easel.job.queue.Lane;
import dev.easel.job.queue.SealedRequests;
import dev.easel.job.request.RequestResolver;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.valves.Valve;
import jakarta.enterprise.inject.Instance;
import jakarta.inject.Singleton;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jdbi.v3.core.JdbiException;

/** Stores each accepted job for the queue, or answers it at once. */
@Singleton
record JobService(
        RequestResolver resolver,
        Instance<CommandHandler> handlers,
        JobStore store,
        JobScheduler scheduler,
        JobNode node,
        JobRunner runner,
        Secrets secrets,
        Clock clock,
        Turns turns)
        implements Jobs {
    @Override
    public String submit(JobRequest request, Consumer<JobEvent> listener) {
        return accept(request, Optional.of(listener));
    }

    @Override
    public String submit(JobRequest request) {
        return accept(request, Optional.empty());
    }

    @Override
    public void cancel(String owner, String id) {
        node.cancel(owner, id);
    }

    @Override
    public Map<String, Integer> places() {
        return scheduler.places();
    }

    @Override
    public boolean mayCrowd(String chatModel) {
        return turns.gpu().mayCrowd(chatModel);
    }

    @Override
    public void makeRoomFor(String chatModel) {
        if (mayCrowd(chatModel) && !isGpuBusy()) {
            turns.gpu().beforeChat(chatModel);
        }
    }

    @Override
    public boolean isGpuBusy() {
        return scheduler.isBusy(Lane.GPU);
    }

    @Override
    public void start() {
        node.start();
    }

    @Override
    public void stop() throws InterruptedException {
        node.stop();
    }

    private String accept(JobRequest request, Optional<Consumer<JobEvent>> listener) {
        try {
            AcceptedRequest accepted = resolver.accept(request);
            ResolvedRequest resolved = resolver.read(accepted);
            CommandHandler handler = CommandHandler.of(resolved.command().mode(), handlers);
            Optional<Lane> lane = handler.admit(resolved);
            Job job = new Job(
                    Ids.next(),
                    request.caller().user(),
                    KeyMask.mask(request.message()),
                    lane.isEmpty() ? Job.Status.RUNNING : Job.Status.QUEUED,
                    clock.instant());
            if (lane.isEmpty()) {
                answer(job, handler, resolved, listener.orElse(event -> {}));
            } else {
                enqueue(job, accepted, resolved, lane.get());
                node.take(job.id(), lane.get(), listener);
            }
            return job.id();
        } catch (JdbiException e) {
            throw Database.explain(e);
        }
    }

    /** The job is stored whole, once it is over. */
    private void answer(Job job, CommandHandler handler, ResolvedRequest resolved, Consumer<JobEvent> listener) {
        List<JobEvent> events = new ArrayList<>();
        String summary = handler.answer(resolved, new JobReporter(job.id(), events::add));
        events.add(JobEvent.of(JobEvent.Type.DONE, "", summary));
        try {
            store.add(
                    job,
                    Integer.MAX_VALUE,
                    handle -> events.forEach(event -> JobStore.append(handle, job.id(), event)));
        } catch (JdbiException e) {
            if (!Database.isDiskFull(e)) {
                throw e;
            }
            events.add(
                    0,
                    JobEvent.of(
                            JobEvent.Type.WARNING,
                            "",
                            "This reply is not stored. " + Database.explain(e).getMessage()));
            store.keepInMemory(job, events);
        }
        events.forEach(event -> EventFeed.deliver(event, listener));
    }

    private void enqueue(Job job, AcceptedRequest accepted, ResolvedRequest resolved, Lane lane) {
        if (!scheduler.isBusy(lane)) {
            runner.expect(job.id(), resolved);
        }
        int cap = resolved.saved().get(Valve.MAX_QUEUED_JOBS);
        boolean added = store.add(job, cap, handle -> {
            SealedRequests.put(handle, job.id(), accepted, secrets);
            scheduler.enqueue(handle, job.id(), job.owner(), lane);
        });
        if (!added) {
            throw new EaselException(
                    EaselException.Kind.EXHAUSTED,
                    "queue_full",
                    "You have %s unfinished jobs, which is `max_queued_jobs`. Wait for one to end, or stop them with `img:cancel`."
                            .formatted(cap));
        }
    }
}
