package dev.easel.app.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.base.Json;
import dev.easel.testing.Http;
import dev.easel.testing.Peer;
import dev.easel.testing.RunningEasel;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("peers")
class McpSdkPeerIT extends ServiceTest {
    @Test
    void theOfficialPythonSdkUsesEveryToolFollowsProgressAndCancels() throws Exception {
        // Only the protocol's own notice may end the job.
        share("engine: local, quality_audit:, vision_llm: 'ollama:seer', cancel_on_disconnect: 'off'");
        JsonNode report =
                Json.parse(Peer.install("mcp").python("mcp_client.py", easel.url() + "/mcp", RunningEasel.KEY));

        assertThat(report.path("tools").fieldNames())
                .toIterable()
                .containsExactlyInAnyOrder("draw", "edit", "describe", "audit", "history");
        assertThat(report.at("/tools/draw/required")).hasToString("[\"prompt\"]");
        assertThat(report.findValuesAsText("error")).as(report::toString).containsOnly("false");
        assertThat(report.at("/draw/pictures")).hasToString("[\"image/png\"]").isEqualTo(report.at("/edit/pictures"));
        assertThat(Json.items(report.path("progress")).map(step -> step.path(0).asInt()))
                .hasSizeGreaterThan(1)
                .isSorted()
                .doesNotHaveDuplicates();
        assertThat(report.at("/describe/text").asText()).contains("stp=6", "a city");
        assertThat(report.at("/audit/text").asText()).contains("/100");
        assertThat(report.at("/history/pictures")).hasSize(2);
        Http user = easel.as("sdk");
        assertThat(Submitted.newestOf(user).ending()).isEqualTo("cancelled");
        assertThat(easel.log()).doesNotContain("ERROR", "WARN");
    }
}
