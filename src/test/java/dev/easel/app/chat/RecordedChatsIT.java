package dev.easel.app.chat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.testing.CallGate;
import dev.easel.testing.ChatReply;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.Recording;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Replays what the real Open WebUI sent during the steps of {@code ChatJourneyPeerIT}. */
class RecordedChatsIT extends ServiceTest {

    /** Easel's replies to commands. */
    private final List<ChatReply> replies = new ArrayList<>();

    /** The messages that go on to the chat's model, the newest call last. */
    private final List<JsonNode> chats = new ArrayList<>();

    private final List<String> taskAnswers = new ArrayList<>();

    @BeforeAll
    static void start() throws IOException {
        share("engine: local, steps: 2, enhanced_prompt:, quality_audit:, llm:");
    }

    @Test
    void theChatsModelGetsThePromptsAndTheLastPicture() throws IOException {
        replay("first-chat");

        assertThat(replies).extracting(ChatReply::size).containsExactly("344x192", "120x72");
        assertThat(replies.get(1).lastStatus()).startsWith("sketch | 120x72 | seed 77 | ");
        assertThat(chats).hasSize(1);
        assertThat(chats.get(0).toString())
                .contains("Prompt: city, cinematic lighting", "Seed: 77", "Audit score, of 100: 100")
                .containsOnlyOnce("data:image/jpeg")
                .doesNotContain(TurnNote.START);
    }

    @Test
    void aModelThatCannotSeeGetsOnlyTheWords() throws IOException {
        replay("blind");

        assertThat(chats.get(0).toString()).contains("Prompt: a fox", "Seed: 5").doesNotContain("image_url");
    }

    @Test
    void aCommandGoesOnFromThePictureAboveItOnItsBranch() throws IOException {
        replay("branches");

        assertThat(replies.subList(0, 6))
                .extracting(ChatReply::size)
                .containsExactly("96x64", "64x96", "96x64", "64x96", "128x192", "128x192");
        assertThat(replies.get(6).content()).contains("There is no picture above this message");
    }

    @Test
    void goDrawsThePromptAboveItOnItsBranch() throws IOException {
        replay("prompts");

        assertThat(replies.get(2).citation("PROMPT")).contains("fox");
        assertThat(replies.get(3).citation("PROMPT")).contains("whale");
    }

    @Test
    void withoutItsNotesAChatGoesOnFromItsNewestPictureAndSaysSo() throws IOException {
        for (JsonNode body : Recording.read("branches").subList(0, 3)) {
            pass(Json.parse(body.toString().replace(TurnNote.START, "")));
        }

        assertThat(replies.get(2).size()).isEqualTo("64x96");
        assertThat(replies.get(2).content()).contains("uses the newest picture in this chat");
    }

    @Test
    void twoModelsSideBySideDrawOnce() throws IOException {
        replay("side-by-side");

        assertThat(replies).extracting(reply -> reply.pngs().size()).containsExactlyInAnyOrder(0, 1, 0, 1);
        assertThat(servers.drawings()).hasSize(2);
    }

    @Test
    void easelAnswersTheTasksThatFollowACommand() throws IOException {
        replay("tasks");

        assertThat(chats).isEmpty();
        assertThat(taskAnswers)
                .containsExactlyInAnyOrder(
                        "{\"follow_ups\":[\"img:again\",\"img:up\"]}",
                        "{\"title\":\"🎨 img sz=64 auth=******** a fox\"}",
                        "{\"tags\":[\"Pictures\"]}");
    }

    @Test
    void aCommandWithUploadsIsACommandAndAQuestionAboutOneIsNot() throws IOException {
        replay("uploads");

        assertThat(replies).hasSize(4);
        assertThat(replies.subList(0, 2)).extracting(ChatReply::size).containsExactly("128x96", "64x32");
        assertThat(replies.get(0).content()).contains("`notes.txt` is not a picture");
        assertThat(servers.last(FakeEngines.DRAW).text()).contains("init_images", "canny");
        assertThat(chats)
                .singleElement()
                .asString()
                .contains("Is this img sharp?", "Size: 128x96")
                .doesNotContain("typed-secret");
    }

    @Test
    void theFunctionsWordOfStopEndsTheJob() throws Exception {
        ObjectNode command =
                inlet(Json.parse(Recording.read("blind").get(0).toString().replace("img sz=64", "img ge=f sz=64")));
        command.putObject("easel_controls").put("reports_stop", true);
        ObjectNode stop = command.deepCopy().put("stream", false);
        stop.putObject("easel_controls").set("stop", command.at("/easel_turn/reply"));
        CallGate gate = new CallGate();
        servers.interception = gate;
        CompletableFuture<ChatReply> reply =
                CompletableFuture.supplyAsync(() -> ChatReply.ofBody(easel.nobody(), command));
        CallGate.Call call = gate.next();

        easel.nobody().post(Recording.COMPLETIONS, stop).ok();

        await().until(() -> !servers.requests("POST /sdapi/v1/interrupt").isEmpty());
        call.pass();
        assertThat(reply.join().pngs()).isEmpty();
        assertThat(servers.drawings()).hasSize(1);
    }

    @Test
    void anotherChatsTasksLoadNoModelWhileAPictureIsDrawn() throws Exception {
        CallGate gate = new CallGate();
        servers.interception = gate;
        Submitted job = easel.submit("painter", "img ge=f -p -a a whale");
        CallGate.Call call = gate.next();

        replay("busy");
        call.pass();
        job.done();

        assertThat(chats).singleElement().asString().doesNotContain("<chat_history>");
        assertThat(taskAnswers).hasSize(3).anyMatch(answer -> answer.contains("Good morning"));
    }

    private void replay(String name) throws IOException {
        Recording.read(name).forEach(this::pass);
    }

    /** Does Open WebUI's part. */
    private void pass(JsonNode posted) {
        JsonNode body = inlet(posted);
        if (!body.path("model").asText().equals("easel")) {
            chats.add(body.path("messages"));
        } else if (body.path("stream").asBoolean()) {
            replies.add(ChatReply.ofBody(easel.nobody(), body));
        } else {
            taskAnswers.add(easel.nobody()
                    .post(Recording.COMPLETIONS, body)
                    .ok()
                    .at("/choices/0/message/content")
                    .asText());
        }
    }

    private static ObjectNode inlet(JsonNode envelope) {
        return ((ObjectNode) easel.nobody().post(Recording.INLET, envelope).ok()).without("metadata");
    }
}
