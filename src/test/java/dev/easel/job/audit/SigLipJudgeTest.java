package dev.easel.job.audit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.easel.base.picture.Pixels;
import dev.easel.inference.vision.judge.Direction;
import dev.easel.testing.TestPictures;
import java.awt.image.BufferedImage;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each word is a random direction, and a text or a picture the sum of its words'. The bank is the shipped one. */
class SigLipJudgeTest {
    private static final Calibration SHIPPED = Calibration.shipped();

    private static Direction embed(String text) {
        float[] sum = new float[768];
        for (String word : text.split("[ ,]+", -1)) {
            Random random = new Random(word.hashCode());
            IntStream.range(0, sum.length).forEach(at -> sum[at] += (float) random.nextGaussian());
        }
        return Direction.of(sum);
    }

    private static Ratings rate(String shown, String words, String exclusions) {
        return new SigLipJudge(SHIPPED, SigLipJudgeTest::embed)
                .rate(embed(shown), new Ratings.Rating("siglip", 0.8), words, exclusions);
    }

    private static Verdict judge(String shown, String words, String exclusions) {
        return Scoring.verdict(Answers.NONE, rate(shown, words, exclusions), false)
                .orElseThrow();
    }

    @Test
    void theReasonNamesWhatItDidNotFindAndThatCostsPoints() {
        Verdict whole = judge("Fuchs Schnee", "Fuchs im Schnee", "");
        Verdict part = judge("Fuchs Wiese", "Fuchs im Schnee", "");

        assertThat(whole.headline()).startsWith("🟢").endsWith(": good match, good quality");
        assertThat(part.headline()).endsWith(": shows “Fuchs”, did not find “Schnee”");
        assertThat(part.score()).isLessThan(whole.score());
        assertThat(part.judges()).containsExactly("siglip");
        assertThat(judge("boat", "Fuchs im Schnee", "").score()).isLessThan(40);
    }

    @Test
    void anExcludedThingCapsTheScoreUnlessTheWordsExplainIt() {
        assertThat(judge("street cars", "street", "dogs, cars").headline())
                .isEqualTo("🔴 39/100: shows “street”, has unwanted “cars”");
        assertThat(judge("street", "street", "cars").score()).isGreaterThan(80);
        assertThat(judge("street", "street", "street lamps").score()).isGreaterThan(80);
    }

    @Test
    void aVisionModelsFindingsTakeItsPlace() {
        Answers seen = new Answers(
                List.of(new Verdict.Finding("Cars?", true, Verdict.Outcome.PASSED)), Map.of(), "", "seer", List.of());

        Verdict verdict = Scoring.verdict(seen, rate("street cars", "street", "cars"), false)
                .orElseThrow();

        assertThat(verdict.headline()).startsWith("🟢").contains("as asked");
        assertThat(verdict.judges()).containsExactly("seer", "siglip");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a fox with a hat in the snow, soft lighting, 8k | a fox/a hat/the snow
            black and white photo of a 3.5 inch disk        | black and white photo of a 3.5 inch disk
            a street without people, a tram                 | a street/a tram
            лиса на снегу, стиль аниме                      | лиса/снегу
            狐狸，雪地，动漫风格                            | 狐狸/雪地
            """)
    void aPromptIsCutIntoThings(String words, String things) {
        assertThat(String.join("/", Things.in(words))).isEqualTo(things);
    }

    @Test
    void blurAndNoiseAreSeenAtThePicturesOwnResolution() {
        BufferedImage sharp =
                TestPictures.painted(256, 192, (x, y) -> (x / 50 + y / 40) % 2 == 0 ? 0x404040 : 0xC0C0C0);
        Random random = new Random(0);
        BufferedImage noisy = Pixels.map(
                sharp,
                BufferedImage.TYPE_INT_RGB,
                pixel -> ((pixel & 0xFF) + (int) (12 * random.nextGaussian())) * 0x010101);
        BufferedImage softBackground = blurred(sharp, 4);
        softBackground.getRaster().setRect(sharp.getSubimage(0, 0, 64, 64).getRaster());

        assertThat(List.of(
                        sharp,
                        softBackground,
                        new BufferedImage(64, 64, BufferedImage.TYPE_INT_RGB),
                        TestPictures.gradient(3, 900)))
                .map(Flaws::of)
                .containsOnly(new Flaws(0, 0));
        assertThat(Flaws.of(blurred(sharp, 4)).blur()).isGreaterThan(0.9);
        assertThat(Flaws.of(noisy).noise()).isBetween(0.4, 0.6);
    }

    /** Gaussian, with the radius as its standard deviation, as in Pillow. */
    static BufferedImage blurred(BufferedImage picture, int radius) {
        double[] weights = IntStream.rangeClosed(-3 * radius, 3 * radius)
                .mapToDouble(at -> Math.exp(-0.5 * at * at / radius / radius))
                .toArray();
        double total = Arrays.stream(weights).sum();
        BufferedImage result = picture;
        for (int pass = 0; pass < 2; pass++) {
            int[] pixels = Pixels.of(result);
            int width = result.getWidth();
            // Each pass also swaps rows and columns.
            result = TestPictures.painted(
                    /* width= */ result.getHeight(),
                    /* height= */ width,
                    (row, x) -> {
                        int pixel = 0;
                        for (int shift = 0; shift < 24; shift += 8) {
                            double sum = 0;
                            for (int tap = 0; tap < weights.length; tap++) {
                                sum += weights[tap]
                                        * (pixels[row * width + Math.max(0, Math.min(width - 1, x + tap - 3 * radius))]
                                                        >> shift
                                                & 0xFF);
                            }
                            pixel |= (int) Math.round(sum / total) << shift;
                        }
                        return pixel;
                    });
        }
        return result;
    }
}
