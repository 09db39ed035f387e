package dev.easel.app.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.testing.Child;
import dev.easel.testing.FakeLlm;
import dev.easel.testing.Peer;
import dev.easel.testing.ServiceTest;
import dev.easel.testing.Submitted;
import dev.easel.testing.TinyCheckpoint;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The page in Chromium, which must be on the path. Its screenshots are left in {@code target/screenshots}. */
@Tag("peers")
class BrowserPeerIT extends ServiceTest {
    @Test
    void thePageWorksByKeyboardOnADesktopAndFitsAPhone() throws Exception {
        share("""
                engine:, model: sketch, steps: 8, enhanced_prompt:, quality_audit:, vision_llm: 'ollama:seer'
                comfyui_url: '%s', openai_url:, openai_auth:, gemini_url:, gemini_auth:
                """.formatted(Child.deadAddress()));
        AtomicInteger answers = new AtomicInteger();
        llm.judge = asked ->
                FakeLlm.verdict(asked, line -> answers.incrementAndGet() % 5 == 1 ? "no" : "yes", answers.get() % 4);
        TinyCheckpoint.writeShapes(
                easel.home.resolve("models/ink.safetensors"),
                Map.of("lora_unet_x_attn2_to_k.lora_down.weight", List.of(1, 768)));
        String link = Submitted.linkOf(easel.admin("painter"));

        assertThat(Peer.install("browser")
                        .python(
                                "page_in_browser.py",
                                link,
                                Submitted.linkOf(easel.as("a <b>visitor</b> with a long name")),
                                Path.of("target/screenshots").toAbsolutePath()))
                .isEqualTo("No errors\n");
    }
}
