package dev.easel.job.command;

import dev.easel.command.Mode;
import dev.easel.job.event.JobReporter;
import dev.easel.job.pipeline.ModelReplies;
import dev.easel.job.request.ResolvedRequest;
import jakarta.inject.Singleton;

/** {@code img:models}: the models that can be named. */
@Singleton
final class ModelsCommand implements CommandHandler {
    private final ModelReplies models;

    ModelsCommand(ModelReplies models) {
        this.models = models;
    }

    @Override
    public Mode mode() {
        return Mode.MODELS;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        return models.list(resolved, reporter);
    }
}
