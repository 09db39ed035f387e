package dev.easel.journey;

import static dev.easel.journey.ChatPage.waitUntil;
import static dev.easel.journey.Journey.BLIND;
import static dev.easel.journey.Journey.SEER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.journey.ChatPage.Reply;
import dev.easel.testing.CallGate;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a person sees without a click, typing key by key, and what becomes of their ordinary chats. */
@Tag("peers")
@ExtendWith(JourneyExtension.class)
class EverydayJourneyPeerIT {
    private static final String GREETING = "Hello from the chat's own model.";
    private static final String SCORE = "p:has-text('/100')";

    private final Journey journey;

    EverydayJourneyPeerIT(Journey journey) {
        this.journey = journey;
    }

    private ChatPage chatOn(String screen, String person) {
        ChatPage page = journey.as(person);
        if (screen.equals("phone")) {
            page.tab.asPhone();
        }
        return page.newChat(SEER);
    }

    @ParameterizedTest
    @ValueSource(strings = {"phone", "desktop"})
    void eachPictureHasItsScoreInViewAndOneLineOfButtons(String screen) throws InterruptedException {
        ChatPage page = chatOn(screen, "user");
        Reply city = page.type("img mdl=sketch ar=16:9 city").sendTyped();
        page.tab.pause();
        page.screenshot("score-" + screen);
        assertThat(page.tab.inView(city.part(SCORE))).isTrue();
        assertThat(city.text()).contains("🟢 100/100: as asked").doesNotContain("⚠", "EASEL_");

        CallGate gate = new CallGate();
        journey.forge.interception = gate;
        Reply batch = page.start("img ge=f n=4 sz=256 a fox");
        for (int number = 1; number <= 4; number++) {
            String place = "Picture %s of 4: ".formatted(number);
            waitUntil(place, () -> batch.status().contains(place));
            gate.next().pass();
        }
        batch.ended();
        page.tab.pause();
        page.screenshot("batch-" + screen);
        assertThat(page.tab.inView(batch.part(SCORE))).isTrue();
        assertThat(batch.text()).contains("1 · 🟢 100/100", "4 · 🟢 100/100");
        assertThat(page.tab.texts(batch.embedded(0, "button:visible"))).hasSize(16);
        assertThat(page.tab.lines(batch.embedded(0, "button"))).isEqualTo(4);
        assertThat(page.send("img ? score").text()).contains("Match is whether", "40%");
    }

    @ParameterizedTest
    @ValueSource(strings = {"phone", "desktop"})
    void valvesWaitToBeFilledInAndThenApply(String screen) {
        ChatPage page = chatOn(screen, "tuner-" + screen);
        page.openValves();
        for (String title : List.of("Size", "Steps", "Seed", "Quality Audit")) {
            page.flipValve(title);
            page.tab.pause();
            assertThat(page.tab.shows(ChatPage.valve(title))).as(title).isTrue();
        }
        assertThat(page.tab.attributes(ChatPage.valve("Quality Audit"), "aria-checked"))
                .containsExactly("true");
        page.tab.click(ChatPage.valve("Size"));
        page.tab.type("96x64");
        page.tab.click(ChatPage.valve("Steps"));
        page.tab.pause();
        page.tab.type("3");
        page.tab.click(ChatPage.valve("Quality Audit"));
        page.tab.pause();
        page.screenshot("valves-" + screen);

        Reply reply = page.newChat(SEER).type("img sea").sendTyped();
        assertThat(reply.size()).isEqualTo("96x64");
        assertThat(reply.citation("DETAILS")).contains("3 steps");
        assertThat(reply.text()).doesNotContain("/100", "is ignored");
    }

    @Test
    void aNewUsersFirstQuestionGoesToALanguageModel() {
        ChatPage page = journey.as("newcomer");

        assertThat(page.tab.texts("button[id^=model-selector]")).isNotEmpty().noneMatch(name -> name.contains("Easel"));
        assertThat(journey.webUi.admin.get("/api/models").ok().path("data").findValuesAsText("id"))
                .contains("easel");
    }

    @Test
    void codeAndQuestionsThatStartWithImgAreAnsweredAndASlashDraws() {
        ChatPage page = journey.user().newChat(SEER);
        for (String text : List.of(
                "img = cv2.imread(p) gives None, why?", "img { width: 50% }", "img tag in html, how do I center it?")) {
            assertThat(page.send(text).text()).contains(GREETING);
        }
        assertThat(page.send("/img sz=64 what if cats ruled?").size()).isEqualTo("64x64");
    }

    @Test
    void aKeyThatIsTypedWronglyIsHiddenEverywhere() {
        ChatPage page = journey.user().newChat(SEER);

        assertThat(page.send("img ge=f api_key=s3cret-1 a fox").text()).contains("looks like a key", "auth=KEY");
        waitUntil("the title", () -> page.storedChat().path("title").asText().startsWith("🎨"));
        assertThat(page.send("Thank you").text()).contains(GREETING);
        waitUntil(
                "the follow-ups' task",
                () -> journey.ollama.requests("POST /api/chat").stream()
                        .anyMatch(asked -> asked.json().toString().contains("<chat_history>")));
        page.screenshot("key");
        assertThat(journey.ollama.requests("POST /api/chat"))
                .noneMatch(asked -> asked.text().contains("s3cret"));
        assertThat(journey.forge.drawings()).isEmpty();
        assertThat(page.storedChat().toString() + page.tab.texts("body"))
                .contains("api_key=********")
                .doesNotContain("s3cret");
    }

    @ParameterizedTest
    @ValueSource(strings = {"phone", "desktop"})
    void aButtonKeepsAHalfWrittenMessageAndAContinuedReplyHasButtonsForBoth(String screen) {
        ChatPage page = chatOn(screen, "user");
        page.send("img -p sz=64 sea");
        page.open(page.tab.url());
        page.type("and then I wanted to ask");
        page.tab.pause();

        Reply varied = page.last().press("button:text-is('Vary')");
        assertThat(page.typed()).isEqualTo("and then I wanted to ask");

        varied.resume();
        waitUntil("the second picture", () -> varied.pictures().size() == 2);
        varied.ended();
        page.tab.pause();
        page.screenshot("continued-" + screen);
        assertThat(page.tab.attributes(varied.embedded(0, "[role=group]"), "aria-label"))
                .containsExactly("Picture 1", "Picture 2");

        assertThat(page.tab.texts(varied.part(SCORE))).hasSize(2);

        page.send("img -p sz=64 forest").press("button:text-is('Vary')");
        assertThat(page.typed()).isEmpty();
    }

    @Test
    void aFrozenEaselHoldsNoChat() throws Exception {
        ChatPage page = journey.user().newChat(SEER);
        page.send("img -p sz=64 sea");
        double usual = secondsToAnswer(page);

        journey.signal("STOP");
        try {
            double frozen = secondsToAnswer(page);
            System.out.printf("An answer took %.1f s, and %.1f s with Easel frozen%n", usual, frozen);
            assertThat(frozen).isLessThan(usual + 3);
            Reply refused = page.start("img sea");
            waitUntil("the refusal", () -> refused.text().contains("Easel is not running"));
        } finally {
            journey.signal("CONT");
        }
    }

    private static double secondsToAnswer(ChatPage page) {
        page.type("hello");
        long start = System.nanoTime();
        Reply reply = page.replyTo(() -> page.tab.click("#send-message-button"));
        waitUntil("the answer", () -> reply.text().contains(GREETING));
        double seconds = (System.nanoTime() - start) / 1e9;
        reply.ended();
        return seconds;
    }

    @ParameterizedTest
    @ValueSource(strings = {SEER, "easel"})
    void aStoppedEaselSaysSoAndIsBackWithoutAReload(String model) throws Exception {
        ChatPage page = journey.user();
        journey.easel.run("stop").ok();
        try {
            page.newChat(model);
            Reply refused = page.start("img sz=64 city");
            waitUntil("the refusal", () -> refused.text().contains("Easel is not running"));
            page.screenshot("stopped");
            assertThat(journey.as("admin").newChat(BLIND).send("hello").text()).contains(GREETING);
        } finally {
            journey.easel.run("img", "?").ok();
        }
        assertThat(page.last().regenerate().size()).isEqualTo("64x64");
    }
}
