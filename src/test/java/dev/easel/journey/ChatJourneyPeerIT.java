package dev.easel.journey;

import static dev.easel.journey.ChatPage.waitUntil;
import static dev.easel.journey.Journey.BLIND;
import static dev.easel.journey.Journey.SEER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.journey.ChatPage.Reply;
import dev.easel.journey.Journey.Route;
import dev.easel.testing.CallGate;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeServer;
import dev.easel.testing.Http;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The steps of drawing in a chat. */
@Tag("peers")
@ExtendWith(JourneyExtension.class)
class ChatJourneyPeerIT {
    private static final String INTERRUPT = "POST /sdapi/v1/interrupt";

    private final Journey journey;

    ChatJourneyPeerIT(Journey journey) {
        this.journey = journey;
    }

    @ParameterizedTest
    @CsvSource({"admin, FUNCTION", "user, FUNCTION", "user, FILTER"})
    void drawsEditsAnUploadAndAsksAboutTheResult(String person, Route route) throws IOException {
        journey.use(route);
        ChatPage page = journey.as(person).newChat(SEER);

        Reply city = page.send("img ar=16:9 city");
        assertThat(city.size()).isEqualTo("344x192");
        assertThat(city.status()).matches("sketch \\| 344x192 \\| seed \\d+ \\| .*s total .*");
        assertThat(city.text()).contains("🟢 100/100: as asked");
        assertThat(city.followUps()).contains("img:again");
        page.screenshot("city-" + person);

        assertThat(page.attach(journey.picture(120, 72))
                        .send("img:edit sd=77 a harbour")
                        .size())
                .isEqualTo("120x72");
        page.send("What is in it?");
        JsonNode asked = chatsWith("What is in it?").get(0);
        assertThat(asked.toString())
                .contains("Prompt: city, cinematic lighting", "Prompt: a harbour", "Seed: 77")
                .doesNotContain("[easel]");
        assertThat(lastMessage(asked).path("images")).hasSize(1);
        journey.record("first-chat");

        page.open(page.tab.url());
        assertThat(page.replies().get(0).size()).isEqualTo("344x192");
        assertThat(page.replies()).noneMatch(reply -> reply.text().contains("[easel]"));
        page.screenshot("question-" + person);
    }

    @ParameterizedTest
    @EnumSource
    void aCommandWithUploadsIsACommandAndAQuestionAboutOneIsNot(Route route) throws IOException {
        journey.use(route);
        ChatPage page = journey.user().newChat(SEER);

        Reply enlarged = page.attach(journey.file("notes.txt", "Some notes".getBytes(UTF_8)), journey.picture(64, 48))
                .send("img:up auth=typed-secret");
        assertThat(enlarged.size()).isEqualTo("128x96");
        assertThat(enlarged.text()).contains("notes.txt is not a picture");
        page.screenshot("uploads");
        assertThat(page.attach(journey.file("more.txt", "More notes".getBytes(UTF_8)))
                        .send("img sz=64x32 a fox")
                        .size())
                .isEqualTo("64x32");
        page.attach(journey.picture(64, 48), journey.picture(32, 24)).send("img:edit ge=a ctl=canny a fox");
        assertThat(journey.forge.last(FakeEngines.DRAW).text()).contains("init_images", "canny");
        assertThat(page.attach(journey.picture(64, 48)).send("img:describe").status())
                .contains("s total");
        assertThat(chatsWith("img:")).isEmpty();

        page.attach(journey.picture(64, 48)).send("Is this img sharp?");
        assertThat(chatsWith("Is this img sharp?").get(0).toString())
                .contains("auth=********", "Size: 128x96")
                .doesNotContain("typed-secret");
        journey.record("uploads");
    }

    @ParameterizedTest
    @EnumSource(names = {"FUNCTION", "FILTER"})
    void aCommandGoesOnFromThePictureAboveItOnItsBranch(Route route) throws IOException {
        journey.use(route);
        ChatPage page = journey.user().newChat(BLIND);
        page.send("img sz=96x64 a fox");
        page.send("img sz=64x96 a whale");

        assertThat(page.edit("a whale", "img:again").size()).isEqualTo("96x64");
        page.previousBranch("img:again");
        assertThat(page.send("img:edit at night").size()).isEqualTo("64x96");
        Reply enlarged = page.send("img:up");
        assertThat(enlarged.size()).isEqualTo("128x192");
        assertThat(enlarged.regenerate().size()).isEqualTo("128x192");
        page.screenshot("branches");
        assertThat(page.edit("a fox", "img:again").text()).contains("There is no picture above this message");
        journey.record("branches");
    }

    @ParameterizedTest
    @EnumSource(names = {"FUNCTION", "FILTER"})
    void goDrawsThePromptAboveItOnItsBranch(Route route) throws IOException {
        journey.use(route);
        ChatPage page = journey.user().newChat(BLIND);
        page.send("img:p sz=64 a fox");
        page.send("img:p sz=64 a whale");

        assertThat(page.edit("a whale", "img:go").citation("PROMPT")).contains("fox");
        page.previousBranch("img:go");
        assertThat(page.send("img:go").citation("PROMPT")).contains("whale");
        journey.record("prompts");
    }

    @ParameterizedTest
    @EnumSource(names = {"FUNCTION", "FILTER"})
    void aModelThatCannotSeeGetsOnlyTheWords(Route route) throws IOException {
        journey.use(route);
        ChatPage page = journey.user().newChat(BLIND);
        assertThat(page.send("img sz=64 sd=5 a fox").text()).contains("🟢 100/100");
        page.send("What did you draw?");

        JsonNode asked = chatsWith("What did you draw?").get(0);
        assertThat(asked.toString()).contains("Prompt: a fox", "Seed: 5");
        assertThat(asked.findValues("images")).isEmpty();
        journey.record("blind");
    }

    @ParameterizedTest
    @EnumSource
    void stopEndsTheJobAndFreesTheGpu(Route route) throws Exception {
        journey.use(route);
        ChatPage page = journey.user().newChat(BLIND);
        CallGate.Call call = held(page, "img ge=f n=3 a fox");

        page.stop();
        waitUntil(
                "Forge's interruption", () -> !journey.forge.requests(INTERRUPT).isEmpty());
        if (route != Route.FILTER) {
            waitUntil("the status", () -> page.last().status().equals("Stopped"));
        }
        call.pass();
        assertThat(page.send("img sz=64 a whale").size()).isEqualTo("64x64");
        assertThat(journey.forge.drawings()).hasSize(1);
        page.screenshot("stop");
    }

    @ParameterizedTest
    @EnumSource(names = {"FUNCTION", "FILTER"})
    void aClosedTabStillGetsItsPicture(Route route) throws Exception {
        journey.use(route);
        ChatPage page = journey.user().newChat(BLIND);
        CallGate.Call call = held(page, "img ge=f a fox");
        waitUntil("the chat's address", () -> page.tab.url().contains("/c/"));
        String chat = page.tab.url();

        page.tab.close();
        page.newChat(BLIND);
        call.pass();
        page.open(chat);
        waitUntil("the picture", () -> page.last().pictures().size() == 1);
        assertThat(journey.forge.requests(INTERRUPT)).isEmpty();
    }

    @Test
    void aDroppedLinkStillDeliversToHistory() throws Exception {
        ChatPage page = journey.user().newChat(BLIND);
        CallGate.Call call = held(page, "img ge=f a lighthouse");

        journey.link.cut();
        page.last().ended();
        call.pass();
        Http easel = journey.easelAs(page);
        waitUntil("the picture", () -> easel.get("/api/images").text().contains("lighthouse"));
        assertThat(journey.forge.requests(INTERRUPT)).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"FUNCTION", "FILTER"})
    void twoModelsSideBySideDrawOnce(Route route) throws IOException {
        journey.use(route);
        ChatPage page = journey.user().newChat(SEER, BLIND);
        page.send("img ge=f a fox");

        assertThat(page.replies())
                .extracting(reply -> reply.ended().pictures().size())
                .containsExactly(0, 1);
        assertThat(journey.forge.drawings()).hasSize(1);
        page.screenshot("side-by-side");
        page.send("img:again");
        assertThat(journey.forge.drawings()).hasSize(2);
        journey.record("side-by-side");
    }

    @ParameterizedTest
    @EnumSource(names = {"FUNCTION", "FILTER"})
    void backgroundTasksLoadNoModelAfterAPictureOrDuringOne(Route route) throws Exception {
        journey.use(route);
        ChatPage page = journey.user().newChat(SEER);
        Reply fox = page.send("img sz=64 auth=typed-secret a fox");
        assertThat(fox.followUps()).containsExactly("img:again", "img:up");
        waitUntil("the title", () -> page.storedChat().path("title").asText().startsWith("🎨"));
        assertThat(page.storedChat().path("title").asText()).doesNotContain("typed-secret");
        waitUntil("the tags", () -> !page.storedChat().at("/meta/tags").isEmpty());
        journey.recordWithTasks("tasks");
        assertThat(fox.follow("img:up").size()).isEqualTo("128x128");

        CallGate.Call call = held(page, "img ge=f a whale");
        ChatPage other = journey.as("admin").newChat(BLIND);
        journey.link.posts.clear();
        other.send("Good morning");
        waitUntil("the last task", () -> journey.link.posts.toString().contains("\"task\":\"tags_generation\""));
        journey.recordWithTasks("busy");
        call.pass();
        page.last().ended();
        assertThat(chatsWith("<chat_history>")).isEmpty();

        other.send("Good evening");
        waitUntil("a task on the idle GPU", () -> !chatsWith("<chat_history>").isEmpty());
    }

    /** Sends a command, and gives its first call to Forge, which waits. */
    private CallGate.Call held(ChatPage page, String command) throws InterruptedException {
        CallGate gate = new CallGate();
        journey.forge.interception = gate;
        page.start(command);
        return gate.next();
    }

    /** What Ollama was asked whose last message has those words. */
    private List<JsonNode> chatsWith(String words) {
        return journey.ollama.requests("POST /api/chat").stream()
                .map(FakeServer.Request::json)
                .filter(chat -> chat.path("stream").asBoolean() || words.equals("<chat_history>"))
                .filter(chat -> Json.text(lastMessage(chat).path("content")).contains(words))
                .toList();
    }

    private static JsonNode lastMessage(JsonNode chat) {
        return chat.path("messages").path(chat.path("messages").size() - 1);
    }
}
