package dev.easel.inference.diffusion.device;

import static java.util.stream.Collectors.toSet;

import dev.easel.inference.diffusion.pipeline.Components;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.onnx.Blueprint;
import dev.easel.inference.onnx.Placement;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * How a picture is fitted into a GPU's memory.
 *
 * @param tile the VAE's
 * @param stageBytes the most weights that are on the card at a time
 * @param peak the estimate of what it takes, in bytes
 */
public record GpuPlan(Way way, int tile, long stageBytes, long peak) {
    /** The driver's own context, and room for the estimate to be wrong. */
    private static final long RESERVE = 400_000_000;

    /** The largest single matrices are about this size. */
    private static final long SMALLEST_STAGE = 350_000_000;

    private static final int TILE = 512;
    private static final int SMALL_TILE = 256;

    /** From the fastest to the slowest. */
    public enum Way {
        TOGETHER,
        ENCODERS_ON_CPU,
        /** The text encoders, the denoiser and the VAE each have the card to themselves. */
        IN_TURN,
        /** Also, the denoiser passes through the card in groups of blocks, at every step. */
        IN_STAGES,
        CPU
    }

    public static final GpuPlan ON_CPU = new GpuPlan(Way.CPU, Pipeline.WHOLE, Long.MAX_VALUE, 0);

    /** @param room what is free, with what Easel holds itself */
    public static GpuPlan fit(GpuNeeds needs, long room) {
        // Working memory is counted twice, since the denoiser keeps its own while the VAE runs.
        long drawing = RESERVE + needs.denoiser() + needs.denoising() + needs.vae();
        return whole(Way.TOGETHER, needs, drawing + needs.encoders(), room)
                .or(() -> whole(Way.ENCODERS_ON_CPU, needs, drawing, room))
                .or(() -> inTurn(needs, room))
                .orElse(ON_CPU);
    }

    /** Small tiles can show, so parts take turns first. */
    private static Optional<GpuPlan> whole(Way way, GpuNeeds needs, long taken, long room) {
        return tile(needs, room - taken, TILE)
                .map(tile -> new GpuPlan(way, tile, Long.MAX_VALUE, taken + needs.decodingIn(tile)));
    }

    private static Optional<GpuPlan> inTurn(GpuNeeds needs, long room) {
        long stage = room - RESERVE - needs.denoising();
        if (stage < Math.min(SMALLEST_STAGE, needs.denoiser())) {
            return Optional.empty();
        }
        long largest = Math.min(stage, Math.max(needs.denoiser(), needs.encoders() <= stage ? needs.encoders() : 0));
        return tile(needs, room - RESERVE - needs.vae(), SMALL_TILE)
                .map(tile -> new GpuPlan(
                        needs.denoiser() <= stage ? Way.IN_TURN : Way.IN_STAGES,
                        tile,
                        needs.denoiser() <= stage ? Long.MAX_VALUE : stage,
                        RESERVE + Math.max(largest + needs.denoising(), needs.vae() + needs.decodingIn(tile))));
    }

    private static Optional<Integer> tile(GpuNeeds needs, long room, int smallest) {
        return IntStream.of(Pipeline.WHOLE, 2 * TILE, TILE, SMALL_TILE)
                .filter(tile -> tile >= smallest && needs.decodingIn(tile) <= room)
                .filter(tile -> Math.min(needs.pixels(), (long) tile * tile)
                        <= (long) needs.largestTile() * needs.largestTile())
                .boxed()
                .findFirst();
    }

    public Placement placement(Components components, GpuNeeds needs) {
        Set<String> encoders = origins(components.conditioner().networks());
        return switch (way) {
            case TOGETHER -> Placement.TOGETHER;
            case ENCODERS_ON_CPU -> new Placement(encoders, List.of(), stageBytes);
            case IN_TURN, IN_STAGES ->
                new Placement(
                        RESERVE + needs.encoders() + needs.denoising() <= peak ? Set.of() : encoders,
                        List.of(
                                encoders,
                                origins(components.denoiser().networks()),
                                origins(GpuNeeds.vaes(components))),
                        stageBytes);
            case CPU -> new Placement(origins(components.networks()), List.of(), stageBytes);
        };
    }

    private static Set<String> origins(List<Blueprint> networks) {
        return networks.stream().map(Blueprint::origin).collect(toSet());
    }
}
