package dev.easel.app.chat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.app.manual.Manual;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.picture.Pixels;
import dev.easel.data.store.Ids;
import dev.easel.testing.ChatReply;
import dev.easel.testing.ComfySocket;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Recording;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Going on from a picture by buttons, names, masks and plain words, and watching one form. */
class ConversationIT extends ServiceTest {

    @AutoClose
    static ComfySocket comfy;

    private final String user = Ids.next();
    private final List<Map<String, String>> messages = new ArrayList<>();

    @BeforeAll
    static void start() throws IOException {
        comfy = new ComfySocket(servers);
        share("comfyui_url: '%s'".formatted(comfy.url()));
    }

    @Test
    void aPictureIsNamedByItsNumberItsPlaceInHistoryOrItsIdAndOnlyByItsOwner() {
        ChatReply batch = say("img n=3 a {@fox|owl|elk}");
        String owl = buttonsOf(batch).path(1).path("name").asText();
        assertThat(say("img:again pic=4").content()).contains("the last reply has 3");
        assertThat(say("img:again pic=2").citation("PROMPT")).contains("owl");
        assertThat(say("img:up pic=h2").citation("PROMPT")).contains("elk");
        assertThat(say("img:history").content()).contains("pic=" + owl);
        assertThat(say("img:go pic=5").citation("PROMPT")).contains("fox");
        assertThat(say("img:vary pic=" + owl).citation("PROMPT")).contains("owl");
        assertThat(easel.say("stranger", "img:up pic=" + owl)).contains("You have no picture");
        assertThat(say("img pic=1 a yak").content()).contains("is not used");
        assertThat(say("img pic=nice a yak").content()).contains("stays in the prompt");
    }

    @Test
    void aSweepNumbersItsPicturesAndHistoryCountsItsSheetAsOne() throws IOException {
        assertThat(buttonsOf(say("img a {!fox|owl|elk}"))).hasSize(3);
        assertThat(say("img:describe pic=2").content()).contains("owl");
        assertThat(buttonsOf(say("img:history")).findValuesAsText("number")).containsExactly("2", "3", "4");
        assertThat(say("img:up pic=1").content()).contains("contact sheet");
        assertThat(say("img:describe pic=4").content()).contains("fox");
        assertThat(easel.log()).doesNotContain("already been written");
    }

    @Test
    void varyRepaintsByStrengthOrTellsAModelThatHasNone() {
        say("img sd=5 a fox");
        say("img:vary");
        assertThat(sent().path("denoising_strength").asDouble()).isEqualTo(0.4);
        assertThat(sent().path("prompt").asText()).isEqualTo("a fox");
        say("img:vary strong");
        assertThat(sent().path("denoising_strength").asDouble()).isEqualTo(0.75);
        assertThat(say("img:vary ge=o strong").content()).doesNotContain("dns");
        assertThat(servers.last(FakeEngines.DRAW).text()).contains("clearly different variation");
    }

    @Test
    void againRepeatsAnEditFromItsSourceAndMaskWhichGoWithThePicture() throws IOException {
        servers.imageBase64 = TestPictures.base64(TestPictures.png(96, 64));
        say("img a fox");
        servers.imageBase64 = TestPictures.base64(Pictures.png(TestPictures.mask(96, 64)));
        say("img:edit mask=20:25x50-30x50/5:90x10 a hat");
        JsonNode edit = sent();
        BufferedImage mask = TestPictures.read(edit.path("mask"));
        assertThat(Stream.of(mask.getRGB(24, 32), mask.getRGB(86, 6), mask.getRGB(70, 40))
                        .map(Pixels::isMasked))
                .containsExactly(true, true, false);

        say("img:again");
        for (String field : List.of("init_images", "mask", "prompt", "denoising_strength")) {
            assertThat(sent().path(field)).as(field).isEqualTo(edit.path(field));
        }
        assertThat(sent().path("seed")).isNotEqualTo(edit.path("seed"));

        JsonNode stored = easel.as(user).gallery().path(0);
        String id = stored.path("id").asText();
        assertThat(stored.path("bytes").asInt())
                .isEqualTo(easel.as(user).get("/api/images/" + id).bytes().length);
        List<Path> files = easel.pictureFiles().stream()
                .filter(file -> file.toString().contains(id))
                .toList();
        assertThat(files).hasSize(2);
        assertThat(easel.select("SELECT bytes FROM images WHERE id = '%s'".formatted(id)))
                .containsExactly(String.valueOf(Files.size(files.get(0)) + Files.size(files.get(1))));
        easel.as(user).send("DELETE", "/api/images/" + id, null);
        assertThat(files).noneMatch(Files::exists);
    }

    @Test
    void plainWordsBecomeCommandsWhichTheReplyShows() {
        assertThat(say("wider").content()).contains("no picture above");
        assertThat(say("city at night n=2 sz=48x32").content()).contains("`img city at night n=2 sz=48x32`");
        assertThat(say("the second one, larger").content()).contains("`img:up pic=2`");
        assertThat(say("make it darker").content()).contains("`img:edit make it darker`");
        assertThat(say("without the car").content()).contains("`img:edit dns=0.75 --no car`");
        assertThat(say("wider").content()).contains("`img:again sz=56x32`");
        assertThat(say("a fox auth=typed-secret").content()).doesNotContain("typed-secret");
        assertThat(llm.asked).isEmpty();
        assertThat(inlet("other", "make it darker").path("model").asText()).isEqualTo("other");
        assertThat(inlet("other", "hello").toString()).doesNotContain("typed-secret");
    }

    @Test
    void theLlmChoosesOnlyAnActionAndAPictureAndItsFailureIsAnnounced() {
        say("img n=2 a fox");
        llm.writer = asked -> Json.write(Map.of(
                "action", "edit", "mention", "uno", "picture", 1, "thing", "ge=o n=9", "ge", "openai", "auth", "k"));
        assertThat(say("uno, in snow").content()).contains("`img:edit pic=1 uno, in snow`");
        assertThat(say("it should snow").content()).contains("`img:edit it should snow`");
        llm.writer = asked -> "img ge=o n=9 a fox";
        assertThat(say("it should rain").content()).contains("taken for a new picture", "`img it should rain`");
        assertThat(servers.requests("POST /v1/images/.*")).isEmpty();
    }

    @Test
    void wordsStayTextInAnEmbedWhichHoldsNoKey() {
        ChatReply reply = say("img auth=a:typed-secret </script><!--x &amp; <b>fox");
        assertThat(embedOf(reply))
                .containsOnlyOnce("</script>")
                .doesNotContain("<!--", "<b>", "typed-secret", "signature", RunningEasel.KEY);
        assertThat(buttonsOf(reply).at("/0/command").asText()).contains("</script><!--x &amp; <b>fox");
        assertThat(embedOf(say("img"))).contains("img ar=16:9 a city at night");
        Manual.EXAMPLES.forEach(example ->
                assertThat(easel.plan(user, example.command()).path("warnings")).isEmpty());
    }

    @Test
    void forgesPreviewIsShownByEventsThatAreNotSavedAndIsTakenBack() {
        servers.interception = request -> {
            await().until(() -> !easel.select("SELECT job FROM job_steps WHERE name = 'preview'")
                    .isEmpty());
            return true;
        };
        ChatReply reply = say("img a fox");
        assertThat(reply.events("chat:message:files")
                        .map(data -> data.path("files").size()))
                .containsExactly(1, 0);
        assertThat(easel.select("SELECT job FROM job_steps")).isEmpty();
    }

    @Test
    void comfyUisPreviewReachesThePageUnlessPreviewsAreOff() {
        servers.comfyFinishes = false;
        Submitted job = easel.submit(user, "img ge=c sz=96x64 a fox");
        await().until(() -> !servers.requests("POST /prompt").isEmpty());
        assertThat(sent().at("/extra_data/preview_method").asText()).isEqualTo("latent2rgb");
        comfy.step(1, 4, TestPictures.gradient(12, 8));
        JsonNode preview = await().until(() -> job.json().at("/progress/preview"), JsonNode::isObject);
        assertThat(preview.path("width").asInt()).isEqualTo(96);
        assertThat(TestPictures.read(preview.path("url")).getWidth()).isEqualTo(12);
        servers.comfyFinishes = true;
        job.done();

        say("img:set previews=off");
        say("img ge=c a fox");
        assertThat(sent().has("extra_data")).isFalse();
    }

    /** In a chat with the model Easel. */
    @Test
    void aKeyThatIsTypedWronglyReachesNobody() throws IOException {
        for (String typed :
                List.of("img api_key=s3cret-1 a fox", "img:set openai_auth s3cret-1", "a fox auth:s3cret-1")) {
            assertThat(inlet("easel", typed).toString()).doesNotContain("s3cret");
            assertThat(say(typed).content())
                    .contains("looks like a key", "`auth=KEY`")
                    .doesNotContain("s3cret");
        }
        assertThat(inlet("writer", "Thank you").toString())
                .contains("api_key=********")
                .doesNotContain("s3cret");
        assertThat(easel.as(user).generate("a fox api_key=s3cret-1").status()).isEqualTo(400);
        assertThat(servers.drawings()).isEmpty();
        assertThat(llm.requests(FakeLlm.CHAT)).isEmpty();
        assertThat(easel.storedText() + easel.log()).doesNotContain("s3cret");
    }

    @Test
    void codeGoesToTheChatsModelAndASlashDrawsIt() {
        String code = "img = cv2.imread(p)\nwhy is it None?";

        assertThat(inlet("writer", code).path("model").asText()).isEqualTo("writer");
        assertThat(inlet("writer", "/" + code).path("model").asText()).isEqualTo("easel");
    }

    @Test
    void theCommandOfAnEditRepeatsIt() {
        say("img ge=local sz=96x64 stp=2 city by day");
        for (String edit : List.of("img:edit mask=20:10x10-30x80 at night", "img:vary strong", "img:up")) {
            ChatReply first = say(edit);

            assertThat(buttonsOf(first).at("/0/command").asText()).isEqualTo(first.repeatCommand());
            ChatReply second = say(first.repeatCommand());
            assertThat(Pixels.of(second.picture())).as(edit).isEqualTo(Pixels.of(first.picture()));
            assertThat(second.citation("PROMPT"))
                    .startsWith(first.citation("PROMPT").split("\n\n", 2)[0]);
        }
    }

    @Test
    void aContinuedReplyHasButtonsForEachOfItsPictures() {
        ObjectNode body = (ObjectNode) inlet("easel", "img a fox");
        String first =
                buttonsOf(ChatReply.ofBody(easel.nobody(), body)).at("/0/name").asText();
        body.withObjectProperty(Turn.FIELD).put("continued", true);
        ChatReply.ofBody(easel.nobody(), body);

        JsonNode buttons = buttonsOf(ChatReply.ofBody(easel.nobody(), body));

        assertThat(buttons.findValuesAsText("number")).containsExactly("1", "2", "3");
        assertThat(buttons.findValuesAsText("name")).startsWith(first).doesNotHaveDuplicates();
    }

    private ChatReply say(String text) {
        ChatReply reply = ChatReply.ofBody(easel.nobody(), inlet("easel", text));
        messages.add(Map.of("role", "user", "content", text));
        messages.add(Map.of("role", "assistant", "content", reply.content()));
        return reply;
    }

    private JsonNode inlet(String model, String text) {
        Map<String, Object> body = Map.of(
                "model",
                model,
                "stream",
                true,
                "messages",
                Stream.concat(messages.stream(), Stream.of(Map.of("role", "user", "content", text)))
                        .toList(),
                "metadata",
                Map.of("chat_id", "chat", "message_id", Ids.next(), "user_message", Map.of()));
        return easel.nobody()
                .post(Recording.INLET, Map.of("user", Map.of("id", user), "body", body))
                .ok();
    }

    private static String embedOf(ChatReply reply) {
        return reply.events("embeds")
                .reduce((earlier, later) -> later)
                .orElseThrow()
                .at("/embeds/0")
                .asText();
    }

    private static JsonNode buttonsOf(ChatReply reply) {
        return Json.parse(embedOf(reply).replaceFirst("(?s).*const content = (.*?);\n.*", "$1"))
                .path("pictures");
    }
}
