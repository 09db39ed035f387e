package dev.easel.base;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;

class MarkdownTest {
    @Provide
    Arbitrary<String> markup() {
        return Arbitraries.of(
                        "`",
                        "```",
                        "\\",
                        "*",
                        "_",
                        "![a](b)",
                        "[a](b)",
                        "<img src=x>",
                        "# ",
                        "1. ",
                        "- ",
                        "---",
                        "> ",
                        "\n",
                        "a",
                        " ",
                        "&amp;",
                        "~~~")
                .list()
                .ofMaxSize(10)
                .map(pieces -> String.join("", pieces));
    }

    @Property(seed = "1")
    void aMessageRendersAsTextAndCodeOnly(@ForAll("markup") String text) {
        assertThat(html(Markdown.message(text)).replaceAll("</?(p|code)>", "")).doesNotContain("<");
    }

    @Property(seed = "1")
    void noTextClosesItsBlock(@ForAll("markup") String text) {
        assertThat(html(Markdown.block("text", text)))
                .matches("<pre><code class=\"language-text\">[^<]*</code></pre>\n");
    }

    private static String html(String markdown) {
        return HtmlRenderer.builder().build().render(Parser.builder().build().parse(markdown));
    }
}
