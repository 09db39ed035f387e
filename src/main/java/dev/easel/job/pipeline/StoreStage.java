package dev.easel.job.pipeline;

import dev.easel.base.EaselException;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.store.Database;
import dev.easel.job.SourceFile;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.metadata.Infotext;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.jdbi.v3.core.JdbiException;

/** Stamps a drawn picture with its settings, stores it, and shows it. */
@Singleton
record StoreStage(Gallery gallery) {
    /** @param step the name under which the attempt is saved, in one transaction with the picture's row */
    Attempt store(JobContext context, String step, Attempt attempt, Drawing drawing, DrawRequest request) {
        byte[] png = Infotext.stamp(drawing, request, attempt.repeatCommand(context.plan()));
        try {
            return attempt.storedAs(gallery.add(
                            context.caller(),
                            context.reporter().job(),
                            png,
                            sourceToKeep(context, request),
                            attempt.details(context),
                            (transaction, id) ->
                                    context.lease().journal().save(transaction, step, attempt.storedAs(id)))
                    .id());
        } catch (EaselException e) {
            throw notStored(context, e);
        } catch (JdbiException e) {
            throw Database.isDiskFull(e) ? notStored(context, Database.explain(e)) : e;
        }
    }

    /** The smaller of the source as it came and as the engine got it. Either gives the same picture again. */
    private static Optional<byte[]> sourceToKeep(JobContext context, DrawRequest request) {
        return request.source()
                .map(sent -> context.resolved()
                        .source()
                        .filter(given -> given.isTransparent()
                                || given.size().pixels() < sent.size().pixels())
                        .map(given -> sent.mask().isPresent() ? given : given.withoutMask())
                        .orElse(sent))
                .map(SourceFile::write);
    }

    private static EaselException notStored(JobContext context, EaselException cause) {
        String billed = context.plan().engineId().isCloud() ? " A picture that was paid for could not be stored." : "";
        return new EaselException(cause.kind(), cause.code(), cause.getMessage() + billed, cause);
    }

    boolean isStored(JobContext context, Attempt attempt) {
        return gallery.has(context.caller().user(), attempt.id());
    }

    void show(JobContext context, Attempt attempt) {
        gallery.markShown(context.caller().user(), attempt.id());
        context.reporter().picture(attempt.id());
    }
}
