package dev.easel.job;

import static dev.easel.support.Text.quote;

import dev.easel.command.Command;
import dev.easel.command.CommandWriter;
import dev.easel.command.Escapes;
import dev.easel.command.Mode;
import dev.easel.command.Option;
import dev.easel.llm.Conversation;
import dev.easel.llm.LanguageModel;
import dev.easel.llm.LanguageModels;
import dev.easel.llm.Query;
import dev.easel.llm.Sight;
import dev.easel.metadata.Recipes;
import dev.easel.picture.Decoder;
import dev.easel.picture.Pixels;
import dev.easel.plan.LoraTags;
import dev.easel.support.EaselException;
import dev.easel.support.Markdown;
import dev.easel.support.Text;
import dev.easel.valves.Valve;
import dev.easel.valves.ValveFiles;
import dev.easel.valves.Valves;
import jakarta.inject.Singleton;
import java.awt.image.BufferedImage;
import java.math.BigInteger;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** {@code img:describe}: the command that would make a picture, from its metadata or else from the vision model. */
@Singleton
final class Describing {
    private final LanguageModels models;
    private final Sight sight;
    private final ValveFiles files;
    private final Turns turns;

    Describing(LanguageModels models, Sight sight, ValveFiles files, Turns turns) {
        this.models = models;
        this.sight = sight;
        this.files = files;
        this.turns = turns;
    }

    /** @throws EaselException when the attachment is no picture that Easel reads */
    static byte[] fileOf(Order order) {
        byte[] file =
                Attachments.bytesOf(order.request().attachments().pictures().get(0));
        Decoder.check(file);
        return file;
    }

    String describe(Order order, Report report) {
        byte[] file = fileOf(order);
        Conversation conversation = new Conversation(report, order.saved().get(Valve.DEBUG));
        Recipes.Found found =
                Recipes.find(file).orElseGet(() -> look(order, Decoder.decode(file), conversation, report));
        found.command().warnings().forEach(report::warn);
        report.markdown(Markdown.message("From " + found.origin() + ":") + "\n\n"
                + Markdown.block("text", CommandWriter.write(found.command())));
        return report.summary(Duration.ZERO, conversation);
    }

    private Recipes.Found look(Order order, BufferedImage picture, Conversation conversation, Report report) {
        Valves valves = order.saved();
        LanguageModel model = models.viewer(valves)
                .or(() -> models.writer(valves, order.caller().chatModel(), report.cancellation()))
                .orElseThrow(() -> blind("no vision model is set"));
        try (Turnstile.Turn ignored = turns.forModel(model, order.caller().user(), report)) {
            if (!sight.canSee(model, valves, conversation)) {
                throw blind(quote(model.id()) + " cannot see pictures");
            }
            report.status("Looking at the picture");
            Query query = new Query(
                    files.text("instructions/describe.txt"),
                    "Describe this picture.",
                    Optional.of(Pixels.opaque(picture)),
                    Optional.empty(),
                    0);
            String words = Text.shorten(
                    LoraTags.without(Text.oneLine(model.ask(query, conversation).text())), 1500);
            if (words.isEmpty()) {
                throw EaselException.external(
                        "no_answer", "%s said nothing about the picture. Try again.".formatted(quote(model.id())));
            }
            int common = BigInteger.valueOf(picture.getWidth())
                    .gcd(BigInteger.valueOf(picture.getHeight()))
                    .intValue();
            return new Recipes.Found(
                    new Command(
                            Mode.DRAW,
                            Map.of(
                                    Option.RATIO.longName(),
                                    picture.getWidth() / common + ":" + picture.getHeight() / common),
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
                "The picture holds no settings from Easel, Forge or ComfyUI, and %s. An admin sets one with the `vision_llm` valve, as in `EASEL_VISION_LLM=ollama:gemma3:4b`."
                        .formatted(why));
    }
}
