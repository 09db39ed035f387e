package dev.easel.journey;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.Http;
import dev.easel.testing.OpenWebUi;
import java.awt.image.BufferedImage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Open WebUI's page, as one person uses it. Whatever knows its markup is here. */
final class ChatPage {
    static final Path SCREENSHOTS = Path.of("target", "screenshots", "journey");

    private static final String REPLIES = "[id^=message-][class*=' message-']:has(.chat-assistant)";
    private static final String INPUT = "#chat-input";
    private static final String STOP = "button[aria-label=Stop]";

    final Browser.Tab tab;
    final Http account;

    /** Signs in by the form. */
    ChatPage(Browser.Tab tab, String name, Http account) {
        this.tab = tab;
        this.account = account;
        tab.open(account.url() + "/auth");
        tab.fill("#email", OpenWebUi.account(name).get("email"));
        tab.fill("#password", OpenWebUi.account(name).get("password"));
        tab.click("#auth-login-card button[type=submit]");
        if (name.equals("admin")) {
            closeReleaseNotes();
        }
        waitUntil("the chat", () -> tab.shows(INPUT));
    }

    /** Open WebUI shows them to an admin once. */
    void closeReleaseNotes() {
        tab.click("text=Okay, Let's Go!");
    }

    static void waitUntil(String what, Callable<Boolean> condition) {
        await(what)
                .pollInSameThread()
                .pollInterval(Duration.ofMillis(250))
                .atMost(Duration.ofSeconds(90))
                .until(condition);
    }

    /** Several models stand side by side. */
    ChatPage newChat(String... models) {
        tab.open(account.url() + "/?models=" + String.join(",", models));
        waitUntil("the model", () -> tab.shows("button[id^=model-selector]:has-text('%s')".formatted(models[0])));
        return this;
    }

    void open(String url) {
        tab.open(url);
        waitUntil("the messages", () -> tab.shows(REPLIES));
    }

    ChatPage attach(Path... files) {
        tab.click("#input-menu-button");
        tab.upload("text=Upload Files", files);
        waitUntil(
                "the uploads",
                () -> tab.texts("#message-input-container [aria-label='Remove file' i]")
                                        .size()
                                == files.length
                        && !tab.shows("#message-input-container .spinner_ajPY"));
        return this;
    }

    /** Gives the reply when it has ended. */
    Reply send(String text) {
        return start(text).ended();
    }

    Reply start(String text) {
        tab.fill(INPUT, text);
        return replyTo(() -> tab.click("#send-message-button"));
    }

    /** Key by key. */
    ChatPage type(String text) {
        tab.click(INPUT);
        tab.type(text);
        return this;
    }

    /** Chooses among the slash prompts that start so. */
    void choosePrompt(String typed, String command) {
        tab.click(INPUT);
        tab.type(typed);
        String choice = "#suggestions-container button:has(:text-is('%s'))".formatted(command);
        waitUntil("the prompts", () -> tab.shows(choice));
        screenshot("slash-prompts");
        tab.click(choice);
    }

    /** Fills in the one variable of a slash prompt. */
    void fillVariable(String text) {
        tab.fill("#input-variable-0", text);
        tab.click("button[type=submit]:has-text('Save')");
    }

    /** Sends what stands in the message box. */
    Reply sendTyped() {
        return replyTo(() -> tab.click("#send-message-button")).ended();
    }

    String typed() {
        return tab.texts(INPUT).get(0).strip();
    }

    void paste() {
        tab.click(INPUT);
        tab.press("Control+V");
    }

    /** The reply that an action begins; of several side by side, the last. */
    Reply replyTo(Runnable action) {
        List<String> before = tab.attributes(REPLIES, "id");
        action.run();
        waitUntil("a reply", () -> !before.containsAll(tab.attributes(REPLIES, "id")));
        return last();
    }

    List<Reply> replies() {
        return tab.attributes(REPLIES, "id").stream().map(Reply::new).toList();
    }

    Reply last() {
        List<Reply> replies = replies();
        return replies.get(replies.size() - 1);
    }

    /** Changes a message and sends it, which starts a branch. */
    Reply edit(String typed, String changed) {
        tab.hover(own(typed));
        tab.click(own(typed) + " >> button[aria-label=Edit]");
        tab.fill(".user-message textarea", changed);
        return replyTo(() -> tab.click("#confirm-edit-message-button")).ended();
    }

    /** Goes back to what a message was before it was edited. */
    void previousBranch(String typed) {
        tab.hover(own(typed));
        replyTo(() -> tab.click(own(typed) + " >> button[aria-label='Previous message']"));
    }

    private static String own(String typed) {
        return ".user-message:has-text('%s')".formatted(typed);
    }

    void stop() {
        tab.click(STOP);
    }

    ChatPage switchImageOn() {
        tab.click("#integration-menu-button");
        tab.click("[role=menuitemcheckbox]:has-text('Image')");
        tab.click("#integration-menu-button");
        return this;
    }

    ChatPage switchToolOn(String name) {
        tab.click("#integration-menu-button");
        tab.click("[role=menu] button:has-text('Tools')");
        tab.click("[role=menu] button:has-text('%s')".formatted(name));
        tab.click("#integration-menu-button");
        return this;
    }

    /** Opens the chat controls at the valves of Easel's function. */
    void openValves() {
        tab.click("button[aria-label=Controls]");
        waitUntil("the controls", () -> tab.shows("text=System Prompt"));
        if (!tab.shows("select:has(option[value=functions])")) {
            tab.click("text='Valves'");
        }
        tab.select("select:has(option[value=functions])", "functions");
        tab.select("select:has(option[value=easel_filter])", "easel_filter");
    }

    /** Turns a valve from Default to Custom, or back. */
    void flipValve(String title) {
        tab.click("div:text-is('%s') + button".formatted(title));
    }

    /** The selector of a valve's field or switch. */
    static String valve(String title) {
        return "div:has(> div > div:text-is('%s')) >> textarea, input[type=text], [role=switch]".formatted(title);
    }

    void screenshot(String name) {
        tab.screenshot(SCREENSHOTS.resolve(name + ".png"));
    }

    /** One of the assistant's messages, as it is displayed. */
    final class Reply {
        private final String element;

        private Reply(String element) {
            this.element = element;
        }

        /** The selector of something in it. */
        String part(String selector) {
            return "#" + element + " >> " + selector;
        }

        Reply ended() {
            waitUntil("the reply's end", () -> tab.shows(part("button[aria-label=Copy]")) && !tab.shows(STOP));
            return this;
        }

        String text() {
            return String.join("\n", tab.texts(part(".chat-assistant")));
        }

        String status() {
            return String.join("\n", tab.texts(part(".status-description"))).strip();
        }

        List<BufferedImage> pictures() {
            return tab.attributes(part(".chat-assistant img[src*='/api/v1/files/']"), "src").stream()
                    .map(address -> account.get(address).picture())
                    .toList();
        }

        /** That of its one picture. */
        String size() {
            List<BufferedImage> pictures = pictures();
            assertThat(pictures).as(this::text).hasSize(1);
            return pictures.get(0).getWidth() + "x" + pictures.get(0).getHeight();
        }

        String citation(String nameStart) {
            return Json.items(stored().path("sources"))
                    .filter(source -> source.at("/source/name").asText().startsWith(nameStart))
                    .findFirst()
                    .orElseThrow(() -> new AssertionError("No " + nameStart + " in " + text()))
                    .at("/document/0")
                    .asText();
        }

        /** Waits for them. */
        List<String> followUps() {
            String chips = part("button[aria-label^='Follow up']");
            waitUntil("follow-up chips", () -> tab.shows(chips));
            return tab.texts(chips).stream().map(String::strip).toList();
        }

        Reply follow(String chip) {
            return replyTo(() -> tab.click(part("button[aria-label='Follow up: %s']".formatted(chip))))
                    .ended();
        }

        /** The selector of something in one of its embeds, from 0. */
        String embedded(int embed, String selector) {
            return part("[id$=-embeds-%s] iframe >> internal:control=enter-frame >> %s".formatted(embed, selector));
        }

        /** Clicks buttons in its embed, and confirms the message that this proposes. */
        Reply press(String... selectors) {
            // Open WebUI shows earlier messages only as one scrolls up to them.
            waitUntil("the message", () -> {
                if (!tab.shows("#" + element)) {
                    tab.reveal(".user-message >> nth=0");
                }
                return tab.shows("#" + element);
            });
            return replyTo(() -> {
                        Stream.of(selectors).forEach(selector -> tab.click(embedded(0, selector)));
                        tab.click("button:text-is('Confirm')");
                    })
                    .ended();
        }

        /** The selector of the picture that is forming among its files. */
        String preview() {
            return part("img[src^='data:image/svg']");
        }

        Reply resume() {
            tab.click(part("button[aria-label='Continue Response']"));
            return this;
        }

        Reply regenerate() {
            tab.click(part("button[aria-label=Regenerate]"));
            return replyTo(() -> tab.click("text='Try Again'")).ended();
        }

        private JsonNode stored() {
            return storedChat().at("/chat/history/messages").path(element.substring("message-".length()));
        }
    }

    /** The open chat, as Open WebUI has saved it. */
    JsonNode storedChat() {
        return account.get("/api/v1/chats/" + tab.url().replaceFirst(".*/c/", ""))
                .ok();
    }
}
