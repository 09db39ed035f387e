package dev.easel.job.pipeline;

import static dev.easel.base.Text.quote;

import dev.easel.backend.gpu.Permit;
import dev.easel.backend.gpu.Turns;
import dev.easel.backend.llm.Conversation;
import dev.easel.backend.llm.LanguageModel;
import dev.easel.backend.llm.LanguageModels;
import dev.easel.backend.llm.Query;
import dev.easel.backend.llm.VisionSupport;
import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.base.picture.Decoded;
import dev.easel.base.picture.Decoder;
import dev.easel.base.picture.Pixels;
import dev.easel.job.Attachments;
import dev.easel.job.event.JobReporter;
import dev.easel.job.queue.Lane;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.job.service.CommandHandler;
import dev.easel.language.command.Command;
import dev.easel.language.command.CommandWriter;
import dev.easel.language.command.Escapes;
import dev.easel.language.command.Mode;
import dev.easel.language.metadata.Recipes;
import dev.easel.language.plan.LoraTags;
import dev.easel.settings.option.Option;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** {@code img:describe}: the command that would make a picture, from its metadata or else from the vision model. */
@Singleton
record DescribeCommand(LanguageModels models, VisionSupport vision, ValveFiles files, Turns turns)
        implements CommandHandler {

    @Override
    public Mode mode() {
        return Mode.DESCRIBE;
    }

    @Override
    public Optional<Lane> admit(ResolvedRequest resolved) {
        fileOf(resolved);
        return Optional.of(Lane.TEXT);
    }

    /** @throws EaselException when the attachment is no picture that Easel reads */
    private static byte[] fileOf(ResolvedRequest resolved) {
        byte[] file =
                Attachments.bytesOf(resolved.request().attachments().pictures().get(0));
        Decoder.check(file);
        return file;
    }

    @Override
    public String answer(ResolvedRequest resolved, JobReporter reporter) {
        byte[] file = fileOf(resolved);
        Conversation conversation = new Conversation(reporter, resolved.saved(), resolved.caller(), reporter.job());
        Recipes.Found found = Recipes.find(file)
                .orElseGet(() -> look(resolved, resolved.request().attachments().preview(), conversation, reporter));
        found.command().warnings().forEach(reporter::warn);
        reporter.markdown(Markdown.message("From " + found.origin() + ":") + "\n\n"
                + Markdown.block("text", CommandWriter.write(found.command())));
        return reporter.summary(Duration.ZERO, conversation);
    }

    private Recipes.Found look(
            ResolvedRequest resolved, Decoded picture, Conversation conversation, JobReporter reporter) {
        Valves valves = resolved.saved();
        LanguageModel model = models.viewer(valves, resolved.caller().chatModel(), reporter.cancellation())
                .orElseThrow(() -> blind("no vision model is set"));
        try (Permit ignored = turns.toAsk(model, resolved.caller().user(), reporter)) {
            if (!vision.canSee(model, valves, conversation)) {
                throw blind(quote(model.id()) + " cannot see pictures");
            }
            reporter.status("Looking at the picture");
            Query query = new Query(
                    files.text("instructions/describe.txt"),
                    "Describe this picture.",
                    Optional.of(Pixels.opaque(picture.picture())),
                    Optional.empty(),
                    0);
            String words = Text.shorten(
                    LoraTags.without(Text.oneLine(model.ask(query, conversation).text())), 1500);
            if (words.isEmpty()) {
                throw EaselException.external(
                        "no_answer", "%s said nothing about the picture. Try again.".formatted(quote(model.id())));
            }
            int common = BigInteger.valueOf(picture.fullWidth())
                    .gcd(BigInteger.valueOf(picture.fullHeight()))
                    .intValue();
            return new Recipes.Found(
                    new Command(
                            Mode.DRAW,
                            Map.of(
                                    Option.RATIO.longName(),
                                    picture.fullWidth() / common + ":" + picture.fullHeight() / common),
                            "",
                            Escapes.add(words),
                            "",
                            List.of()),
                    "what %s sees, since the picture holds no settings".formatted(quote(model.id())));
        }
    }

    private static EaselException blind(String why) {
        return EaselException.external(
                "no_vision",
                "The picture holds no settings that Easel can read, and %s. An admin sets one with the `vision_llm` valve, as in `EASEL_VISION_LLM=ollama:gemma3:4b`."
                        .formatted(why));
    }
}
