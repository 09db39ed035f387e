package dev.easel.backend.engine.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.easel.base.picture.Pixels;
import dev.easel.language.engine.Capabilities;
import dev.easel.settings.option.Size;
import dev.easel.testing.TestPictures;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InpaintCropTest {
    private static final Size NATIVE = new Size(512, 512);

    @Test
    void aSmallPatchIsEnlargedAndALargeOneReduced() {
        BufferedImage photo = TestPictures.gradient(1201, 903);

        InpaintCrop small = InpaintCrop.of(photo, box(photo, 1190, 10, 11, 20), NATIVE, Capabilities.multiplesOf(8));
        assertThat(small.area()).isEqualTo(new Rectangle(1126, 0, 75, 84));
        assertThat(small.size()).isEqualTo(new Size(480, 544));
        assertThat(InpaintCrop.of(photo, box(photo, 0, 0, 1201, 903), NATIVE, Capabilities.multiplesOf(8))
                        .size())
                .isEqualTo(new Size(744, 560));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 60})
    void theMiddleIsReplacedTheEdgeFadesAndTheRestStays(int side) {
        BufferedImage black = new BufferedImage(200, 200, BufferedImage.TYPE_INT_RGB);
        BufferedImage mask = box(black, 50, 50, side, side);
        InpaintCrop patch = InpaintCrop.of(black, mask, NATIVE, Capabilities.multiplesOf(8));

        BufferedImage result = patch.pasted(
                TestPictures.painted(patch.size().width(), patch.size().height(), (x, y) -> 0xFFFFFF));

        assertThat(Pixels.of(
                        Pixels.map(result, BufferedImage.TYPE_INT_RGB, pixel -> (pixel & 0xFF) > 0 ? 0xFFFFFF : 0)))
                .isEqualTo(Pixels.of(mask));
        assertThat(result.getRGB(50 + side / 2, 50 + side / 2) & 0xFF).isEqualTo(255);
        assertThat(result.getRGB(50, 50 + side / 2) & 0xFF).isEqualTo(side > 16 ? 31 : 255);
    }

    @Test
    void anEmptyMaskIsRefused() {
        BufferedImage black = new BufferedImage(64, 64, BufferedImage.TYPE_INT_RGB);

        assertThatThrownBy(() -> InpaintCrop.of(black, black, NATIVE, Capabilities.multiplesOf(8)))
                .hasMessageContaining("nothing to repaint");
    }

    static BufferedImage box(BufferedImage picture, int left, int top, int width, int height) {
        return TestPictures.painted(
                picture.getWidth(),
                picture.getHeight(),
                (x, y) -> x >= left && y >= top && x < left + width && y < top + height ? 0xFFFFFF : 0);
    }
}
