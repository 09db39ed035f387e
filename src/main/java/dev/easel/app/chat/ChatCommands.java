package dev.easel.app.chat;

import static dev.easel.base.Text.quote;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.data.gallery.StoredImage;
import dev.easel.job.JobEvent;
import dev.easel.job.JobRequest;
import dev.easel.job.Jobs;
import dev.easel.job.event.ListenerProgress;
import dev.easel.job.words.PlainWords;
import dev.easel.language.command.Mode;
import dev.easel.settings.option.KeyMask;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.ValveService;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Runs the commands that are typed in a chat, and stops them when the user does. */
@Singleton
record ChatCommands(PlainWords words, Jobs jobs, Branches branches, TurnStore turns, ValveService valves) {

    /** A refused command is an answer like any other, so that the chat shows why. */
    void answer(ChatRequest request, ReplyWriter reply, Consumer<JobEvent> everyEvent) {
        // Reading a message and running its job may both give the same warning.
        Set<String> warned = ConcurrentHashMap.newKeySet();
        Consumer<JobEvent> listener = event -> {
            if (event.type() != JobEvent.Type.WARNING || warned.add(event.text())) {
                everyEvent.accept(event);
            }
        };
        Optional<Turn> turn = request.turn();
        turn.ifPresent(any -> reply.text(any.continued() ? "\n\n" : TurnNote.of(any.id())));
        if (turn.isPresent() && !turn.get().answersHere()) {
            reply.text("Easel answers once, in the last column.");
            reply.end();
            return;
        }
        try {
            String job = jobs.submit(prepare(request, reply, listener), listener);
            turn.ifPresent(any -> turns.save(request.caller().user(), any, job));
            cancelWhenStopped(request, reply, job);
        } catch (EaselException e) {
            listener.accept(JobEvent.failure(e));
        }
    }

    /** Those that a continued reply has already. */
    List<StoredImage> picturesBefore(ChatRequest request) {
        return request.turn()
                .filter(Turn::continued)
                .map(turn -> turns.pictures(request.caller().user(), turn.id()))
                .orElse(List.of());
    }

    void stop(String owner, String turn) {
        turns.job(owner, turn).ifPresent(job -> jobs.cancel(owner, job));
    }

    private JobRequest prepare(ChatRequest request, ReplyWriter reply, Consumer<JobEvent> listener) {
        Consumer<String> warn = text -> listener.accept(JobEvent.of(JobEvent.Type.WARNING, "", text));
        JobRequest job = request.isInPlainWords() ? interpret(request, reply, listener) : request.toJob();
        if (job.command().mode() != Mode.WORKFLOWS) {
            request.otherFiles().forEach(name -> warn.accept(quote(name) + " is not a picture, so it is left out."));
        }
        return request.turn()
                .map(turn -> branches.resolve(job, turn.history(), warn))
                .orElse(job);
    }

    /** The reply shows the command, so that people learn it. */
    private JobRequest interpret(ChatRequest request, ReplyWriter reply, Consumer<JobEvent> listener) {
        Cancellation cancellation = new Cancellation();
        reply.onHangUp(cancellation::request);
        JobRequest job = words.interpret(
                request.toJob(),
                trial -> request.turn()
                        .map(turn -> branches.resolve(trial, turn.history(), warning -> {}))
                        .orElse(trial),
                new ListenerProgress(listener, cancellation));
        listener.accept(JobEvent.of(
                JobEvent.Type.TEXT, "", Markdown.message("As a command: " + quote(KeyMask.mask(job.message())))));
        return job;
    }

    /**
     * Open WebUI keeps reading when a tab is closed. It hangs up when the user presses Stop, but so it does when it
     * crashes; only the function can tell these apart.
     */
    private void cancelWhenStopped(ChatRequest request, ReplyWriter reply, String job) {
        Runnable cancel = () -> jobs.cancel(request.caller().user(), job);
        if (request.reportsStop()) {
            // The function's word may have come before the turn was saved.
            if (reply.hasHungUp()) {
                cancel.run();
            }
        } else if (request.isRerouted() && valves.forServer().get(Valve.CANCEL_ON_DISCONNECT)) {
            reply.onHangUp(cancel);
        }
    }
}
