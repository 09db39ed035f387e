package dev.easel.journey;

import static dev.easel.journey.ChatPage.waitUntil;
import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.picture.Pixels;
import dev.easel.testing.CallGate;
import dev.easel.testing.Http;
import java.awt.image.BufferedImage;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The steps of buttons, previews, plain words, masks and discovery, in Open WebUI and on Easel's page. */
@Tag("peers")
@ExtendWith(JourneyExtension.class)
class ConversationJourneyPeerIT {
    private static final String EASEL = "Easel";
    private static final String CARD = "article:last-of-type ";
    private static final String MARKUP = "</script><img src=x onerror=alert(1)> &amp;";

    private final Journey journey;

    ConversationJourneyPeerIT(Journey journey) {
        this.journey = journey;
    }

    private static String button(int picture, String label) {
        return "[aria-label='Picture %s'] button:text-is('%s')".formatted(picture, label);
    }

    private ChatPage chatWithEasel() {
        ChatPage page = journey.user();
        page.tab.open(page.account.url() + "/?models=easel");
        waitUntil("the model", () -> page.tab.shows("button[id^=model-selector]:has-text('%s')".formatted(EASEL)));
        return page;
    }

    @Test
    void buttonsActOnTheirOwnPictureOfABatchFarUpTheChatAfterAReload() throws Exception {
        ChatPage page = journey.user().newChat(Journey.BLIND);
        page.send("img -p -a n=2 sz=192x128 {@city at night|forest by day}");
        page.tab.screenshots("buttons", page.last().part("iframe"));
        page.send("img -p -a sz=64 sea " + MARKUP);
        page.open(page.tab.url());
        ChatPage.Reply batch = page.replies().get(0);

        page.tab.click(page.last().embedded(0, button(1, "More")));
        page.tab.click(page.last().embedded(0, button(1, "Copy command")));
        page.paste();
        waitUntil("the pasted command", () -> page.typed().contains("sea " + MARKUP));

        assertThat(batch.press(button(1, "More"), button(1, "Again")).citation("PROMPT"))
                .contains("city at night");
        assertThat(batch.press(button(2, "Vary")).citation("PROMPT")).contains("forest by day");
        assertThat(newestCommand(page)).contains("dns=0.4");
        ChatPage.Reply strong = batch.press(button(1, "Vary strongly"));
        assertThat(newestCommand(page)).contains("dns=0.75", "city at night");
        strong.press(button(1, "More"), button(1, "Again"));
        assertThat(newestCommand(page)).contains("img:edit", "dns=0.75");
        assertThat(batch.press(button(2, "Enlarge")).size()).isEqualTo("384x256");
    }

    private String newestCommand(ChatPage page) throws Exception {
        return journey.easelAs(page)
                .get("/api/images")
                .ok()
                .at("/items/0/repeat")
                .asText();
    }

    @Test
    void aFingerMarksWhatAnEditRepaints() {
        ChatPage page = journey.user().newChat(Journey.BLIND);
        ChatPage.Reply day = page.send("img -p -a sz=192x128 sd=1 city by day");
        page.tab.asPhone();
        page.tab.click(day.embedded(0, button(1, "Edit")));
        page.tab.swipe(day.embedded(0, "canvas"), 0.15, 0.2, 0.25, 0.5, 0.2, 0.8);
        page.tab.fill(day.embedded(0, "input[type=text]"), "at night");
        page.tab.screenshots("brush", day.embedded(0, ".editor"));
        ChatPage.Reply edited = day.press("button:text-is('Repaint')");
        assertOnlyTheLeftChanged(day.pictures().get(0), edited.pictures().get(0));

        page.tab.click(edited.embedded(0, button(1, "More")));
        page.tab.click(edited.embedded(0, button(1, "Copy command")));
        page.paste();
        waitUntil("the pasted command", () -> page.typed().contains("pic="));
        assertThat(Pixels.of(page.sendTyped().pictures().get(0)))
                .isEqualTo(Pixels.of(edited.pictures().get(0)));
    }

    private static void assertOnlyTheLeftChanged(BufferedImage before, BufferedImage after) {
        assertThat(Pixels.of(after.getSubimage(96, 0, 96, 128)))
                .isEqualTo(Pixels.of(before.getSubimage(96, 0, 96, 128)));
        assertThat(Pixels.of(after.getSubimage(0, 80, 96, 20)))
                .isNotEqualTo(Pixels.of(before.getSubimage(0, 80, 96, 20)));
    }

    @Test
    void theLocalEnginesPictureFormsInPlaceAndStopLeavesNothingOfIt() {
        ChatPage page = journey.user().newChat(Journey.BLIND);
        ChatPage.Reply reply = page.start("img -p -a sz=1024x640 stp=150 city by day");
        waitUntil(
                "a preview and the time left",
                () -> page.tab.shows(reply.preview()) && reply.status().endsWith("left"));
        page.tab.screenshots("preview", reply.preview());
        page.stop();
        waitUntil("the preview's end", () -> !page.tab.shows(reply.preview()));
        page.send("img -p -a sz=64 sea");
        assertThat(page.storedChat().toString()).doesNotContain("image/svg");
    }

    @Test
    void eachPictureOfABatchOnForgeFormsAndNoPreviewIsSaved() throws InterruptedException {
        ChatPage page = journey.user().newChat(Journey.BLIND);
        CallGate gate = new CallGate();
        journey.forge.interception = gate;
        ChatPage.Reply reply = page.start("img -p -a ge=f n=2 sz=384x256 a fox");
        waitUntil("the first preview", () -> page.tab.shows(reply.preview()));
        gate.next().pass();
        waitUntil("the second embed", () -> page.tab.shows(reply.part("[id$=-embeds-1] iframe")));
        waitUntil("the second preview", () -> page.tab.shows(reply.embedded(1, ".preview")));
        page.screenshot("second-preview");
        gate.next().pass();
        assertThat(reply.ended().pictures()).hasSize(2);
        assertThat(page.tab.texts(reply.part("iframe"))).hasSize(1);
        assertThat(page.storedChat().toString()).doesNotContain("image/svg", "{\\\"preview\\\"");
    }

    @Test
    void inATemporaryChatThePreviewGivesWayToThePictureAndItsButtons() throws InterruptedException {
        ChatPage page = journey.user().newChat(Journey.BLIND);
        page.tab.click("#temporary-chat-button");
        CallGate gate = new CallGate();
        journey.forge.interception = gate;
        ChatPage.Reply reply = page.start("img -p -a ge=f a fox");
        waitUntil("the embed", () -> page.tab.shows(reply.part("iframe")));
        waitUntil("the preview", () -> page.tab.shows(reply.embedded(0, ".preview")));
        gate.next().pass();
        reply.ended();
        waitUntil("the buttons", () -> page.tab.shows(reply.embedded(0, button(1, "Again"))));
        assertThat(page.tab.shows(reply.preview())).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void withEaselChosenPlainWordsDrawAndFollowUp(Journey.Route route) {
        journey.use(route);
        ChatPage page = chatWithEasel();
        assertThat(page.send("a city at night n=2 sz=128").pictures()).hasSize(2);
        ChatPage.Reply larger = page.send("the second one, larger");
        assertThat(larger.text()).contains("img:up pic=2");
        assertThat(larger.size()).isEqualTo("256x256");
        assertThat(page.send("make it darker").text()).contains("img:edit make it darker");
        if (route == Journey.Route.FUNCTION) {
            assertThat(page.send("wider").size()).isEqualTo("344x192");
            assertThat(page.send("without the car").text()).contains("--no car");
            page.tab.screenshots("plain-words", page.last().part("iframe"));
        }
        page.newChat(Journey.BLIND).send("img -p -a sz=64 sea");
        assertThat(page.send("make it darker").pictures()).isEmpty();
    }

    @Test
    void slashPromptsAndABareImgLeadToAFirstPicture() {
        ChatPage page = journey.user().newChat(Journey.BLIND);
        page.choosePrompt("/img", "img");
        page.fillVariable("a forest");
        waitUntil("the command", () -> page.typed().equals("img a forest"));
        assertThat(page.sendTyped().pictures()).hasSize(1);
        ChatPage.Reply start = page.send("img");
        page.tab.screenshots("start", start.part("iframe"));
        assertThat(start.press("button:has-text('A wide picture')").size()).isEqualTo("344x192");
    }

    @Test
    void theReaderOfASharedChatHasNoPowerOverItsPictures() {
        ChatPage owner = journey.as("admin").newChat(Journey.BLIND);
        owner.send("img -p -a sz=64 sea");
        String chat = "/api/v1/chats/" + owner.storedChat().path("id").asText();
        String share = owner.account
                .post(chat + "/share", Map.of())
                .ok()
                .path("share_id")
                .asText();
        owner.account
                .post(
                        "/api/v1/chats/shared/" + owner.storedChat().path("id").asText() + "/access/update",
                        Map.of(
                                "access_grants",
                                List.of(Map.of("principal_type", "user", "principal_id", "*", "permission", "read"))))
                .ok();

        ChatPage reader = journey.as("reader");
        String clone = reader.account
                .post("/api/v1/chats/" + share + "/clone/shared", Map.of())
                .ok()
                .path("id")
                .asText();
        reader.open(reader.account.url() + "/c/" + clone);
        assertThat(reader.last().press(button(1, "Enlarge")).text()).contains("You have no picture");
        assertThat(reader.send("img:up pic=1").text()).contains("no picture above");
    }

    @Test
    void easelsOwnPageHasThemAll() throws Exception {
        ChatPage person = journey.as("painter");
        Http easel = journey.easelAs(person);
        Browser.Tab page = journey.ownPageOf(person);
        send(page, "img");
        page.screenshots("page-start", CARD + ".example >> nth=-1");
        ended(page, () -> page.click(CARD + "button:has-text('A wide picture')"));
        send(page, "city by day n=2 sz=192x128 -p");
        send(page, "the second one, larger");
        assertThat(page.texts(CARD).get(0)).contains("img:up pic=2");
        page.screenshots("page-buttons", CARD + "figcaption");

        page.open(page.url().replaceFirst("#.*", ""));
        String first = "article:has-text('city by day n=2') figure >> nth=0 >> ";
        waitUntil("the earlier cards", () -> page.texts("article").size() == 4 && !page.shows(".working"));
        ended(page, () -> page.click(first + "text=Vary strongly"));
        ended(page, () -> page.click(CARD + "button:text-is('Again')"));
        assertThat(easel.get("/api/images").ok().at("/items/0/repeat").asText()).contains("img:edit", "dns=0.75");

        page.asPhone();
        page.click(first + "text=Edit");
        page.click("#brush");
        page.swipe("dialog canvas", 0.15, 0.2, 0.25, 0.5, 0.2, 0.8);
        page.screenshots("page-brush", "dialog canvas");
        page.click("dialog >> text=Done");
        send(page, "img:edit at night");
        Function<String, BufferedImage> shown = picture ->
                easel.get("/" + page.attributes(picture, "src").get(0)).picture();
        assertOnlyTheLeftChanged(shown.apply(first + "img"), shown.apply(CARD + "img"));

        page.fill("#message", "-p sz=1024x640 stp=150 city by day");
        page.press("Enter");
        waitUntil(
                "a preview and the time left",
                () -> page.shows(".preview:visible") && page.shows(".working:has-text('left')"));
        page.screenshots("page-preview", ".working");
        page.click(".working button");
        waitUntil("the preview's end", () -> !page.shows(".preview"));
    }

    private static void send(Browser.Tab page, String text) {
        page.fill("#message", text);
        ended(page, () -> page.click("#composer .primary"));
    }

    private static void ended(Browser.Tab page, Runnable action) {
        int before = page.texts("article").size();
        action.run();
        waitUntil("the card's end", () -> page.texts("article").size() > before && !page.shows(".working"));
    }
}
