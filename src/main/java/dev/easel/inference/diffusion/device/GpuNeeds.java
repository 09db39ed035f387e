package dev.easel.inference.diffusion.device;

import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Device;
import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.stream.Stream;

/**
 * What one picture takes of a GPU's memory, in bytes.
 *
 * @param encoders the text encoders' weights
 * @param denoising the denoiser's working memory
 * @param decoding the VAE's working memory for a piece of so many pixels
 * @param largestTile the largest side that the device's buffers allow the VAE
 */
public record GpuNeeds(
        long encoders,
        long denoiser,
        long denoising,
        long vae,
        LongUnaryOperator decoding,
        long pixels,
        int largestTile) {
    /** A device that keeps its buffers holds those of every size at once, and so this many times what is ever in use. */
    private static final double KEPT_WHILE_DENOISING = 2;

    private static final double KEPT_WHILE_DECODING = 1.5;

    public static GpuNeeds of(Components components, Device device, long pixels, long referencePixels) {
        double denoising = device.keepsBuffers() ? KEPT_WHILE_DENOISING : 1;
        double decoding = device.keepsBuffers() ? KEPT_WHILE_DECODING : 1;
        return new GpuNeeds(
                bytes(components.conditioner().networks(), device),
                bytes(components.denoiser().networks(), device),
                (long) (denoising * components.denoiser().workingBytes(pixels + referencePixels)),
                bytes(vaes(components), device),
                piece -> (long) (decoding * components.decoding().workingBytes(piece)),
                pixels,
                device.largestTile());
    }

    static List<Blueprint> vaes(Components components) {
        return Stream.concat(Stream.of(components.decoding().decoder()), components.encoding().encoder().stream())
                .toList();
    }

    private static long bytes(List<Blueprint> networks, Device device) {
        return networks.stream()
                .mapToLong(network -> network.weightBytesOn(device))
                .sum();
    }

    public long decodingIn(int tile) {
        return decoding.applyAsLong(Math.min(pixels, (long) tile * tile));
    }
}
