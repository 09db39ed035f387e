package dev.easel.settings.valves;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.Tokens;
import dev.easel.testing.TestFiles;
import dev.easel.testing.TestHomes;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PricesTest {
    @TempDir
    Path home;

    @ParameterizedTest
    @CsvSource({
        "gpt-4o-mini, 750000",
        "openai/GPT-4o-mini-2024-07-18, 750000",
        "models/gemini-3-flash-preview, 3500000",
        "gpt-4o-mini-deluxe, 210000000",
        "gpt-image-2, 210000000"
    })
    void anLlmIsPricedByItsNameOrAsTheDearest(String model, long cost) {
        assertThat(prices().forText(model).of(Tokens.ofText(1_000_000, 1_000_000)))
                .contains(cost);
    }

    @ParameterizedTest
    @ValueSource(strings = {"{ picture: -1 }", "{ picture: '0,04' }", "{ pictrue: 0.04 }", "{ picture: {} }", "0.04"})
    void aWrongPriceIsNamedAndCountsAsTheDearest(String price) throws IOException {
        writePrices("price gemini-3.1-flash-image: " + price);

        assertThat(models().problems()).singleElement().asString().contains("price gemini-3.1-flash-image");
        assertThat(prices().forPictures("gemini-3.1-flash-image").ofPicture("1K", 1))
                .isEqualTo(240_000);
    }

    @Test
    void anAdminsFlatPriceHoldsWhateverTheSizeAndUsage() throws IOException {
        writePrices("price house: { picture: $0.01 }");
        Price flat = prices().forPictures("house");

        assertThat(flat.ofPicture("high", 3)).isEqualTo(10_000);
        assertThat(flat.of(new Tokens(10, 0, 0, 5000))).isEmpty();
    }

    private void writePrices(String yaml) throws IOException {
        TestFiles.write(home.resolve("valves/models.yaml"), yaml);
    }

    private Prices prices() {
        return models().prices();
    }

    private ModelData models() {
        return TestHomes.catalogue(home);
    }
}
