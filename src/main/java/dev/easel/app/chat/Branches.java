package dev.easel.app.chat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.data.gallery.StoredImage;
import dev.easel.job.Attachments;
import dev.easel.job.JobRequest;
import dev.easel.job.request.NamedPictures;
import dev.easel.language.command.Mode;
import dev.easel.settings.option.PictureName;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** Points a command at the prompt or picture above it, on its own branch of the chat. */
@Singleton
record Branches(TurnStore turns, NamedPictures named) {
    private static final String TOO_EARLY = "nothing_yet";

    /** @throws EaselException when the command builds on something that its branch does not have */
    JobRequest resolve(JobRequest request, List<JsonNode> history, Consumer<String> warn) {
        Optional<PictureName> name = request.namedPicture();
        if (name.map(found -> !found.isInReply()).orElse(!request.needsDraft() && !request.needsPicture())) {
            return request;
        }
        Function<JsonNode, Optional<JobRequest>> lookUp = name.isPresent()
                ? message -> withNumbered(request, name.get(), message)
                : request.needsDraft()
                        ? message -> withDraft(request, message)
                        : message -> withPicture(request, message);
        List<JsonNode> newestFirst = new ArrayList<>(history);
        Collections.reverse(newestFirst);
        for (JsonNode message : newestFirst) {
            Optional<JobRequest> found = lookUp.apply(message);
            if (found.isPresent()) {
                return found.get();
            }
        }
        if (isComplete(history)) {
            throw EaselException.badInput(
                    TOO_EARLY,
                    request.needsDraft()
                            ? "There is no prompt above this message. Start with `img:p a fox`."
                            : "There is no picture above this message. Draw one with `img a fox`, or attach one.");
        }
        warn.accept("Easel cannot tell what is above this message, so it uses the newest %s in this chat."
                .formatted(request.needsDraft() ? "prompt" : "picture"));
        return request;
    }

    private Optional<JobRequest> withDraft(JobRequest request, JsonNode message) {
        return TurnNote.turnOf(message)
                .flatMap(turn -> turns.draft(request.caller().user(), turn))
                .map(request::from);
    }

    private Optional<JobRequest> withNumbered(JobRequest request, PictureName name, JsonNode message) {
        String owner = request.caller().user();
        return TurnNote.turnOf(message)
                .map(turn -> turns.jobs(owner, turn).stream()
                        .flatMap(job -> named.inReply(owner, job).stream())
                        .toList())
                .filter(pictures -> !pictures.isEmpty())
                .map(pictures -> request.about(NamedPictures.numbered(name, pictures)));
    }

    private Optional<JobRequest> withPicture(JobRequest request, JsonNode message) {
        if (callsImageTool(message)) {
            throw EaselException.badInput(
                    "no_picture",
                    "The picture above came from Open WebUI's image tool, which does not show it to Easel. Download it and attach it, or ask the chat's model for the change.");
        }
        Attachments uploads = Messages.isUsers(message) ? Messages.attachmentsOf(message) : Attachments.NONE;
        // An upload has no settings to repeat.
        if (!uploads.pictures().isEmpty() && request.command().mode() != Mode.AGAIN) {
            return Optional.of(request.with(uploads));
        }
        return TurnNote.turnOf(message).stream()
                .flatMap(turn -> turns.pictures(request.caller().user(), turn).stream())
                .reduce((earlier, later) -> later)
                .map(StoredImage::id)
                .map(request::about);
    }

    private static boolean callsImageTool(JsonNode message) {
        return Json.items(message.path("tool_calls"))
                .anyMatch(call -> Json.text(call.at("/function/name")).matches("(generate|edit)_image"));
    }

    /** It is not when a reply lacks its note, being older than notes or edited, or when Open WebUI has summarised it. */
    private static boolean isComplete(List<JsonNode> history) {
        long commands = history.stream().filter(Messages::isCommand).count();
        long notes = history.stream()
                .flatMap(message -> TurnNote.turnOf(message).stream())
                .count();
        return notes >= commands
                && history.stream()
                        .noneMatch(message -> Messages.textOf(message).contains("[CONVERSATION SUMMARY]"));
    }
}
