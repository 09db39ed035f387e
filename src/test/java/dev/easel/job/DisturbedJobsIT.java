package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.testing.Background;
import dev.easel.testing.CallGate;
import dev.easel.testing.Http;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TestPictures;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What users, other users and the disk do to a job that is under way. */
class DisturbedJobsIT extends ServiceTest {

    private final CallGate engine = new CallGate();

    @BeforeEach
    void reset() {
        servers.interception = engine;
    }

    @Test
    void aBatchKeepsTheEngineAndSettingsThatItWasAcceptedWith() throws Exception {
        Http user = easel.as("fickle");
        Submitted.of(user, "img:set stp=7").done();
        Submitted batch = Submitted.of(user, "img n=3 fox");
        CallGate.Call first = engine.next();
        Submitted other = easel.submit("other", "img stp=7 owl");
        first.pass();
        CallGate.Call owl = engine.next();

        Submitted.of(user, "img:set ge=o stp=9").done();
        passAll(List.of(owl));

        assertThat(batch.done().path("images")).hasSize(3);
        other.done();
        assertThat(servers.drawings())
                .extracting(request -> request.line() + " " + request.json().path("steps"))
                .hasSize(4)
                .containsOnly("POST /sdapi/v1/txt2img 7");
        assertThat(easel.plan("fickle", "img fox").path("engine").asText()).isEqualTo("openai");
    }

    @Test
    void cancellingStoresThePicturesThatArePaidForAndStartsNoMore() throws Exception {
        Submitted batch = easel.submit("payer", "img ge=o n=6 fox");
        List<CallGate.Call> underWay = nextCalls(4);

        Submitted.of(batch.user(), "img:cancel").done();
        passAll(underWay);

        JsonNode job = batch.ended();
        assertThat(job.path("status").asText()).isEqualTo("cancelled");
        assertThat(job.path("warnings").toString()).contains("4 pictures were paid for and stored");
        assertThat(job.path("images")).hasSize(4);
        assertThat(batch.user().gallery()).hasSize(4);
        assertThat(servers.drawings()).hasSize(4);
    }

    @Test
    void eightCloudBatchesKeepNobodyFromAnIdleVendorAndTakeTurnsOnABusyOne() throws Exception {
        List<Submitted> batches = IntStream.range(0, 8)
                .mapToObj(index -> easel.submit("greedy", "img ge=o n=2 fox"))
                .toList();
        List<CallGate.Call> underWay = nextCalls(4);

        Submitted idle = easel.submit("modest", "img ge=gemini hare");
        engine.next().pass();
        idle.done();

        Submitted first = easel.submit("modest", "img ge=o owl");
        underWay.add(engine.next());
        Submitted busy = easel.submit("modest", "img ge=o owl");
        Background.soon().until(() -> busy.json().path("progress").toString().contains("place 2"));
        underWay.get(0).pass();
        for (int index = 1; index <= 2; index++) {
            underWay.get(index).pass();
            underWay.add(engine.next());
        }
        passAll(underWay);
        assertThat(underWay.subList(4, 7)).extracting(CallGate.Call::prompt).containsExactly("owl", "fox", "owl");
        first.done();
        batches.forEach(Submitted::done);
        busy.done();
    }

    @Test
    void aPictureThatIsDeletedDuringASweepLeavesAGap() throws Exception {
        Http user = easel.as("sweeper");
        Submitted sweep = Submitted.of(user, "img cs={!3|5|7} fox");
        engine.next().pass();
        CallGate.Call second = engine.next();

        user.delete("/api/images/" + user.gallery().at("/0/id").asText()).ok();
        passAll(List.of(second));

        assertThat(sweep.done().path("text").asText()).contains("2 of the 3 pictures", "a gap");
        assertThat(widthOf(sweep)).isEqualTo(widthOf(Submitted.of(user, "img cs={!3|5|7} fox")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"cancelled", "cancelled while it waits", "failed"})
    void theStorageCapHoldsForABatchThatIs(String ending) throws Exception {
        Http user = easel.as(ending.replace(' ', '-'));
        servers.imageBase64 = TestPictures.noiseBase64(100);
        Submitted old = Submitted.of(user, "img old");
        engine.next().pass();
        old.done();
        easel.setAdminValves(Map.of("max_storage_mb", 0.045));
        Submitted batch = Submitted.of(user, "img n=2 new");
        CallGate.Call first = engine.next();
        if (ending.endsWith("waits")) {
            easel.submit("other", "img owl");
        }
        first.pass();
        CallGate.Call second = engine.next();

        if (ending.equals("failed")) {
            servers.imageBase64 = null;
            second.pass();
        } else {
            batch.cancel();
        }

        assertThat(batch.ended().path("warnings").toString()).contains("max_storage_mb");
        second.pass();
        assertThat(user.gallery().findValuesAsText("words")).containsExactly("new");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onAFullDiskAJobFailsAtOnceReadingWorksAndTheProbeTells(boolean databaseToo) throws Exception {
        Http user = easel.as("full-" + databaseToo);
        Submitted batch = Submitted.of(user, "img n=3 fox");
        engine.next().pass();
        CallGate.Call second = engine.next();
        String picture = "/api/images/" + user.gallery().at("/0/id").asText();

        easel.fillDisk(databaseToo);
        try {
            passAll(List.of(second));

            assertThat(batch.failure()).contains("Free some disk space");
            assertThat(servers.drawings()).hasSize(2);
            assertThat(easel.chat("full-" + databaseToo, "img:history").pngs()).isNotEmpty();
            assertThat(user.get(picture + "/thumbnail").status()).isEqualTo(200);
            assertThat(easel.withoutKey().get("/q/health/ready").text()).contains("DOWN", "is full");
            if (!databaseToo) {
                assertThat(user.delete(picture).status()).isEqualTo(204);
            }
        } finally {
            easel.freeDisk();
        }

        easel.withoutKey().get("/q/health/ready").ok();
        Submitted.of(user, "img owl").done();
        assertThat(easel.select("SELECT status FROM jobs WHERE id = '%s'".formatted(batch.id())))
                .containsExactly("FAILED");
    }

    @Test
    void aPaidPictureThatFindsTheDiskFullIsSaidToBeBilled() throws Exception {
        Submitted job = easel.submit("unlucky", "img ge=o fox");
        CallGate.Call call = engine.next();

        easel.fillDisk(true);
        try {
            call.pass();

            assertThat(job.failure()).contains("Free some disk space", "paid for");
        } finally {
            easel.freeDisk();
        }
    }

    private List<CallGate.Call> nextCalls(int count) throws InterruptedException {
        List<CallGate.Call> calls = new ArrayList<>();
        while (calls.size() < count) {
            calls.add(engine.next());
        }
        return calls;
    }

    /** These calls, and all that come after them. */
    private static void passAll(List<CallGate.Call> calls) {
        servers.interception = request -> true;
        calls.forEach(CallGate.Call::pass);
    }

    private static int widthOf(Submitted job) {
        return job.user().get("/api/images/" + job.picture()).picture().getWidth();
    }
}
