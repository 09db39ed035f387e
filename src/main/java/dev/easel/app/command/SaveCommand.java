package dev.easel.app.command;

import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Mode;
import dev.easel.language.presets.Presets;
import jakarta.inject.Singleton;

/** {@code img:save}: stores a preset. */
@Singleton
record SaveCommand(Presets presets) implements CommandHandler {

    @Override
    public Mode mode() {
        return Mode.SAVE;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        Presets.Saved saved = presets.save(resolved.caller(), resolved.command());
        resolved.command().warnings().forEach(reporter::warn);
        PresetsCommand.show(saved, "Use it as in `img use=%1$s a city`. `%1$s` stands for:", reporter);
        return "Saved";
    }
}
