package dev.easel.journey;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.testing.Child;
import dev.easel.testing.Http;
import dev.easel.testing.RealProvider;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The steps about presets, groups, the tool server and signing in. */
@Tag("peers")
@ExtendWith(JourneyExtension.class)
class AccessJourneyPeerIT {
    private final Journey journey;
    private final Http admin;

    AccessJourneyPeerIT(Journey journey) {
        this.journey = journey;
        admin = journey.webUi.admin;
    }

    private String easelUrl() {
        return "http://127.0.0.1:" + journey.easel.environment().get("EASEL_PORT");
    }

    private static String idOf(ChatPage person) {
        return person.account.get("/api/v1/auths/").ok().path("id").asText();
    }

    private static String linkOf(ChatPage person) {
        ChatPage.Reply reply = person.newChat(Journey.BLIND).send("img:link");
        return person.tab.attributes(reply.part("a[href*='sign-in']"), "href").get(0);
    }

    /** Easel's page, by the link that the person gets in their chat. */
    private Browser.Tab pageOf(ChatPage person, String view) {
        Browser.Tab tab = journey.tab("page of " + idOf(person));
        tab.open(linkOf(person));
        tab.click("nav a[href='#%s']".formatted(view));
        return tab;
    }

    private static void awaitText(Browser.Tab tab, String selector, String text) {
        ChatPage.waitUntil(text, () -> String.join("\n", tab.texts(selector)).contains(text));
    }

    @Test
    void presetsAreTheSameInTheChatAndOnThePage() {
        ChatPage boss = journey.as("admin").newChat(Journey.BLIND);
        boss.send("img:save house ar=1:2 --no <b>people</b>");
        assertThat(boss.send("img:presets share house").text()).contains("Everyone can now type");

        ChatPage user = journey.user().newChat(Journey.BLIND);
        user.send("img:save wide ar=16:9 -a -p watercolour");
        assertThat(user.send("img use=house,wide a city").size()).isEqualTo("344x192");
        assertThat(user.send("img:presets").text()).contains("use=wide", "use=house", "<b>people</b>");
        user.screenshot("presets");

        Browser.Tab page = pageOf(user, "valves");
        awaitText(page, "#preset-list", "<b>people</b>");
        page.fill("#preset-form [name=name]", "quick");
        page.fill("#preset-form [name=text]", "stp=few");
        page.click("#preset-form button");
        awaitText(page, "#preset-result", "cannot be");
        page.fill("#preset-form [name=text]", "stp=2 -a -p");
        page.click("#preset-form button");
        awaitText(page, "#preset-list", "use=quick");
        page.screenshots("page-presets", "#preset-list");
        page.click("[aria-label='Remove wide']");
        awaitText(page, "#preset-result", "Removed");
        assertThat(page.shows("[aria-label='Remove house']")).isFalse();
        page.click("nav a[href='#chat']");
        page.fill("#message", "use=qu");
        awaitText(page, "#suggestions", "quick");

        assertThat(user.send("img:presets").text()).contains("use=quick").doesNotContain("use=wide");
    }

    @Test
    void aGroupsLimitsHoldInTheChatOnThePageAndBehindTheImageButton() throws Exception {
        ChatPage child = journey.as("child");
        String group = "/api/v1/groups/id/"
                + admin.post("/api/v1/groups/create", Map.of("name", "Schüler", "description", ""))
                        .ok()
                        .path("id")
                        .asText();
        admin.post(group + "/users/add", Map.of("user_ids", List.of(idOf(child))))
                .ok();
        ChatPage boss = journey.as("admin").newChat(Journey.BLIND);
        try {
            boss.send("img:group Schüler daily_images=1 daily_cloud_images=0 -a -p");

            child.newChat(Journey.BLIND);
            assertThat(child.send("img ge=o a pony").text()).contains("paid engines off");
            assertThat(child.send("img a pony").pictures()).hasSize(1);
            admin.post(group + "/update", Map.of("name", "Class 5b", "description", ""))
                    .ok();
            journey.use(Journey.Route.FUNCTION);
            assertThat(child.send("img a pony").text()).contains("reached today's limit");
            journey.use(Journey.Route.BOTH);
            child.screenshot("limits");
            assertThat(child.account
                            .post("/api/v1/images/generations", Map.of("prompt", "a pony"))
                            .text())
                    .contains("names no user", "ENABLE_FORWARD_USER_INFO_HEADERS");
            assertThat(journey.link.posts).anyMatch(post -> post.path().equals("/v1/images/generations"));
            assertThat(journey.user()
                            .newChat(Journey.BLIND)
                            .send("img n=2 -a -p a pony")
                            .pictures())
                    .hasSize(2);
            assertThat(boss.send("img:group").text()).contains("schüler", "child");
            boss.screenshot("groups");

            Browser.Tab childsPage = pageOf(child, "valves");
            awaitText(childsPage, "#usage", "1 of 1 pictures today");
            childsPage.screenshots("page-usage", "#usage");
            Browser.Tab adminsPage = pageOf(boss, "server");
            adminsPage.fill("form[aria-label='schüler'] [name=daily_images]", "2");
            adminsPage.click("form[aria-label='schüler'] button");
            awaitText(adminsPage, "#groups", "Saved");
            adminsPage.screenshots("page-groups", "form[aria-label='schüler']");
            childsPage.click("nav a[href='#chat']");
            childsPage.fill("#message", "n=2 a pony");
            childsPage.click("#composer .primary");
            awaitText(childsPage, "body", "you have 1 left today");
        } finally {
            journey.easel.run("img:group", "remove", "schüler").ok();
        }
    }

    @Test
    void theChatsModelDrawsEditsAndIsStoppedThroughTheToolServer() throws Exception {
        assertThat(journey.connected).contains("Easel is a tool server", "The content filter is `off`");
        ChatPage page = journey.as("tinker").newChat(ToolCaller.MODEL).switchToolOn("Easel");
        Http easel = journey.easelAs(page);

        assertThat(page.send("draw {\"prompt\": \"-a -p a harbour\", \"aspect_ratio\": \"16:9\"}")
                        .size())
                .isEqualTo("344x192");
        assertThat(page.send("edit {\"prompt\": \"-a -p at night\"}").size()).isEqualTo("344x192");
        assertThat(easel.gallery()).hasSize(2);
        assertThat(page.last().text()).contains("Here it is.");
        page.screenshot("tool-server");

        CountDownLatch stopped = new CountDownLatch(1);
        journey.forge.interception = request -> {
            stopped.await();
            return false;
        };
        try {
            page.start("draw {\"prompt\": \"ge=f -a -p a forest\"}");
            ChatPage.waitUntil("the drawing", () -> !journey.forge.drawings().isEmpty());
            page.stop();
            ChatPage.waitUntil(
                    "the cancellation",
                    () -> easel.get("/api/jobs")
                            .ok()
                            .at("/items/0/status")
                            .asText()
                            .equals("cancelled"));
        } finally {
            stopped.countDown();
        }
    }

    @Test
    void aProvidersAccountOpensTheChatsGalleryOnceItsLinkIsPasted() throws Exception {
        ChatPage ada = journey.as("ada").newChat(Journey.BLIND);
        ada.send("img -a -p a lighthouse");
        Browser.Tab tab = journey.tab("visitor");
        tab.open(easelUrl());
        tab.click("#with-provider");
        awaitText(tab, "#expired", "cannot reach the sign-in provider");

        try (Child ignored = RealProvider.start(journey.providerPort, easelUrl())) {
            tab.click("#with-provider");
            tab.click("text=Cancel");
            awaitText(tab, "#expired", "was cancelled");
            signIn(tab, "#with-provider", "ada@example.org");
            awaitText(tab, "#expired", "may not use this Easel");
            tab.screenshots("page-sign-in", "#provider");
            signIn(tab, "#other-account", "unverified ada@example.com");
            awaitText(tab, "#expired", "no verified email address");

            signIn(tab, "#other-account", "ada@example.com");
            tab.click("nav a[href='#gallery']");
            ChatPage.waitUntil("an empty gallery", () -> tab.shows("#no-pictures"));
            tab.click("nav a[href='#valves']");
            tab.fill("#link-form [name=link]", linkOf(ada));
            tab.screenshots("page-linking", "#linking");
            tab.click("#link-form button");
            awaitText(tab, "#tiles", "a lighthouse");
            assertThat(tab.texts("#signed-in-as")).containsExactly("ada");

            tab.click("#sign-out");
            tab.click("#with-provider");
            tab.click("nav a[href='#gallery']");
            awaitText(tab, "#tiles", "a lighthouse");
        }
    }

    @Test
    void anAdminWhoIsDemotedInOpenWebUiIsNoneOnThePage() {
        ChatPage deputy = journey.as("deputy");
        String update = "/api/v1/users/%s/update".formatted(idOf(deputy));
        admin.post(update, Map.of("role", "admin")).ok();
        deputy.newChat(Journey.BLIND).closeReleaseNotes();
        Browser.Tab page = pageOf(deputy, "server");
        awaitText(page, "#findings", "Disk");

        admin.post(update, Map.of("role", "user")).ok();
        deputy.newChat(Journey.BLIND).send("img:group");

        page.click("#check");
        awaitText(page, "body", "Only admins can");
    }

    private static void signIn(Browser.Tab tab, String button, String login) {
        tab.click(button);
        tab.fill("[name=login]", login);
        tab.fill("[name=password]", "any");
        tab.click("button:text-is('Sign-in')");
        tab.click("button:text-is('Continue')");
    }
}
