package dev.easel.app.mcp;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.data.gallery.Gallery;
import dev.easel.data.gallery.Search;
import dev.easel.data.gallery.StoredImage;
import dev.easel.data.store.Page;
import dev.easel.job.filter.Guardians;
import dev.easel.job.search.PictureSearch;
import dev.easel.language.command.Mode;
import dev.easel.language.plan.RepeatCommand;
import dev.easel.settings.option.Option;
import dev.easel.settings.option.ValueTypes;
import io.quarkiverse.mcp.server.Cancellation;
import io.quarkiverse.mcp.server.Content;
import io.quarkiverse.mcp.server.ImageContent;
import io.quarkiverse.mcp.server.McpLog;
import io.quarkiverse.mcp.server.Progress;
import io.quarkiverse.mcp.server.RawMessage;
import io.quarkiverse.mcp.server.TextContent;
import io.quarkiverse.mcp.server.Tool;
import io.quarkiverse.mcp.server.ToolArg;
import io.quarkiverse.mcp.server.ToolResponse;
import io.smallrye.common.annotation.Blocking;
import io.smallrye.mutiny.Uni;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The tools at {@code /mcp}. Their descriptions are read by LLMs. */
@Singleton
public final class PictureTools {
    private static final String PICTURE =
            "A picture's id from an earlier result, or the picture as base64 or a data URL. Leave it out for this chat's last picture.";
    private static final String PRESET = "One of the user's saved presets, only if they name it.";
    private static final int USUAL_HISTORY = 6;
    private static final int LONGEST_HISTORY = 20;

    private final ToolRunner runner;
    private final Gallery gallery;
    private final PictureSearch pictures;
    private final Guardians guardians;

    PictureTools(ToolRunner runner, Gallery gallery, PictureSearch pictures, Guardians guardians) {
        this.pictures = pictures;
        this.guardians = guardians;
        this.runner = runner;
        this.gallery = gallery;
    }

    @Tool(
            description =
                    "Draws a new picture from a description, and returns it with its id, settings and audit. It can take minutes.",
            annotations = @Tool.Annotations(title = "Draw a picture", destructiveHint = false, openWorldHint = false))
    @Blocking
    Uni<ToolResponse> draw(
            @ToolArg(
                            description =
                                    "What the picture shows, in any language. Keep options that the user typed, such as stp=30 or mdl=flux.")
                    String prompt,
            @ToolArg(name = "aspect_ratio", required = false, description = "Width to height, such as 16:9.") @Nullable
                    String ratio,
            @ToolArg(required = false, description = "Things to leave out, separated by commas.") @Nullable
                    String exclude,
            @ToolArg(required = false, description = "How many pictures; 1 unless the user asks for more.") @Nullable
                    Integer count,
            @ToolArg(required = false, description = PRESET) @Nullable String preset,
            RawMessage message,
            Progress progress,
            McpLog log,
            Cancellation cancellation) {
        return runner.answer(message, "prompt aspect_ratio exclude count preset", caller -> {
            String command = new ToolArguments()
                    .with(Option.RATIO, "aspect_ratio", ratio)
                    .with(Option.COUNT, "count", count)
                    .with(Option.PRESET, "preset", preset)
                    .drawing(Mode.DRAW, prompt, exclude);
            return runner.run(
                    ToolArguments.request(command, null, null, caller),
                    new ToolRunner.Channel(progress, log, cancellation));
        });
    }

    @Tool(
            description = "Changes a picture, and returns the result as a new one. The original is kept.",
            annotations = @Tool.Annotations(title = "Edit a picture", destructiveHint = false, openWorldHint = false))
    @Blocking
    Uni<ToolResponse> edit(
            @ToolArg(description = "The change to make, or what the result shows.") String prompt,
            @ToolArg(required = false, description = PICTURE) @Nullable String picture,
            @ToolArg(
                            required = false,
                            description = "A picture as base64 that is white where the other may be repainted.")
                    @Nullable
                    String mask,
            @ToolArg(required = false, description = "How much to repaint, from 0 to 1.") @Nullable Double strength,
            @ToolArg(required = false, description = PRESET) @Nullable String preset,
            RawMessage message,
            Progress progress,
            McpLog log,
            Cancellation cancellation) {
        return runner.answer(message, "prompt picture mask strength preset", caller -> {
            String command = new ToolArguments()
                    .with(Option.DENOISING, "strength", strength == null ? null : Text.number(strength))
                    .with(Option.PRESET, "preset", preset)
                    .drawing(Mode.EDIT, prompt, null);
            return runner.run(
                    ToolArguments.request(command, picture, mask, caller),
                    new ToolRunner.Channel(progress, log, cancellation));
        });
    }

    @Tool(
            description =
                    "Gives a command that would draw a picture: from the settings in its file, or else from a look at it.",
            annotations =
                    @Tool.Annotations(
                            title = "Describe a picture",
                            readOnlyHint = true,
                            destructiveHint = false,
                            openWorldHint = false))
    @Blocking
    Uni<ToolResponse> describe(
            @ToolArg(required = false, description = PICTURE) @Nullable String picture,
            RawMessage message,
            Progress progress,
            McpLog log,
            Cancellation cancellation) {
        return runner.answer(
                message,
                "picture",
                caller -> runner.run(
                        ToolArguments.request(Mode.DESCRIBE.typed(), picture, null, caller),
                        new ToolRunner.Channel(progress, log, cancellation)));
    }

    @Tool(
            description =
                    "Scores a picture from 0 to 100 for quality and for how well it matches a description, and says what is missing.",
            annotations =
                    @Tool.Annotations(
                            title = "Audit a picture",
                            readOnlyHint = true,
                            destructiveHint = false,
                            openWorldHint = false))
    @Blocking
    Uni<ToolResponse> audit(
            @ToolArg(required = false, description = PICTURE) @Nullable String picture,
            @ToolArg(
                            required = false,
                            description = "What it should show. Leave it out for the prompt that Easel drew it from.")
                    @Nullable
                    String prompt,
            RawMessage message,
            Progress progress,
            McpLog log,
            Cancellation cancellation) {
        String command = Mode.AUDIT.typed() + " " + requireNonNullElse(prompt, "");
        return runner.answer(
                message,
                "picture prompt",
                caller -> runner.run(
                        ToolArguments.request(command, picture, null, caller),
                        new ToolRunner.Channel(progress, log, cancellation)));
    }

    @Tool(
            description =
                    "Lists the user's latest pictures from any chat, newest first, each with its id, score, command and a thumbnail.",
            annotations =
                    @Tool.Annotations(
                            title = "List pictures",
                            readOnlyHint = true,
                            destructiveHint = false,
                            idempotentHint = true,
                            openWorldHint = false))
    @Blocking
    Uni<ToolResponse> history(
            @ToolArg(
                            required = false,
                            description =
                                    "Words in any language: from a picture's prompt, tags or notes, or for what it shows.")
                    @Nullable
                    String search,
            @ToolArg(required = false, description = "A picture's id, to find more like it instead.") @Nullable
                    String like,
            @ToolArg(required = false, description = "For a guardian: the name of the child whose pictures to list.")
                    @Nullable
                    String child,
            @ToolArg(
                            required = false,
                            description = "How many, up to " + LONGEST_HISTORY + "; " + USUAL_HISTORY + " by default.")
                    @Nullable
                    Integer limit,
            RawMessage message) {
        return runner.answer(message, "search like child limit", caller -> {
            String user = caller.require("history");
            Search wanted = new Search(requireNonNullElse(search, ""), "");
            int most = ValueTypes.integer(1, LONGEST_HISTORY)
                    .parse("limit", String.valueOf(requireNonNullElse(limit, USUAL_HISTORY)));
            Page<PictureSearch.Found> page = like == null || like.isEmpty()
                    ? pictures.find(guardians.galleryOf(user, requireNonNullElse(child, "")), wanted, "", most)
                    : pictures.like(guardians.viewable(user, like), wanted, "", most);
            return Uni.createFrom().item(listed(page.map(PictureSearch.Found::image)));
        });
    }

    /** It has no links, since a chat that is shared would hand them on. */
    private ToolResponse listed(Page<StoredImage> page) {
        ObjectNode json = Json.object().put("more", page.next() != null);
        ArrayNode entries = json.putArray("pictures");
        List<Content> content = new ArrayList<>();
        for (StoredImage image : page.items()) {
            entries.addObject()
                    .put("id", image.id())
                    .put("created", image.created().toString())
                    .put("command", RepeatCommand.of(image))
                    .set("score", image.details().at("/audit").get("score"));
            content.add(
                    new ImageContent(Base64.getEncoder().encodeToString(gallery.thumbnail(image.id())), "image/jpeg"));
        }
        content.add(0, new TextContent(json.toString()));
        return ToolResponse.success(content);
    }
}
