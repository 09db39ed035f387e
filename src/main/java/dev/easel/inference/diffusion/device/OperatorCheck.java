package dev.easel.inference.diffusion.device;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.onnx.DeviceTraits;
import dev.easel.inference.onnx.Graph;
import dev.easel.inference.onnx.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** Compares each kind of operator on a device with the CPU. A kernel can be 30% wrong while its pictures still look fine. */
public final class OperatorCheck {
    /** Goes up when the probes change, so that remembered reports are made anew. */
    public static final int VERSION = 2;

    /** The largest difference over the largest value. CUDA's fp32 products round to 10 bits, and so stay just under it. */
    private static final double LARGEST_ERROR = 3e-3;

    private static final double LARGEST_ERROR_IN_HALVES = 3e-2;

    /** For an operator that does not run at all, or gives what is no number. */
    public static final double BROKEN = 1e9;

    public enum Remedy {
        NONE,
        REPLACED,
        ON_CPU,
        /** Nothing helps, so the device cannot be used. */
        HOPELESS
    }

    /** @param remaining the error with the remedy */
    public record Result(String operator, double error, Remedy remedy, double remaining) {}

    /**
     * @param withoutHalves why fp16 is not used; empty if it is
     * @param cardWasFull whether a probe ran out of memory, which says nothing about its operator
     */
    public record Report(
            List<Result> results, String withoutHalves, boolean cardWasFull, Set<DeviceTraits.Strength> strengths) {

        Report(List<Result> results, String withoutHalves, boolean cardWasFull) {
            this(results, withoutHalves, cardWasFull, Set.of());
        }

        public List<String> operators(Remedy remedy) {
            return results.stream()
                    .filter(result -> result.remedy == remedy)
                    .map(Result::operator)
                    .toList();
        }

        public DeviceTraits traits() {
            return new DeviceTraits(
                    withoutHalves.isEmpty(),
                    Set.copyOf(operators(Remedy.REPLACED)),
                    Set.copyOf(operators(Remedy.ON_CPU)),
                    strengths);
        }
    }

    interface Runner {
        float[] run(Probe probe, Graph.Form form, DeviceTraits traits);
    }

    private final Runner device;
    private final boolean leavesNodesToCpu;
    private final Cancellation cancellation;
    private final Map<Probe, float[]> expected = new HashMap<>();
    private boolean cardWasFull;

    OperatorCheck(Runner device, boolean leavesNodesToCpu, Cancellation cancellation) {
        this.device = device;
        this.leavesNodesToCpu = leavesNodesToCpu;
        this.cancellation = cancellation;
    }

    public static Report run(Device device, Cancellation cancellation) {
        List<Probe> all = Probes.all();
        // WebGPU would otherwise close the device after each probe, and take a quarter of a second to open it again.
        try (Network ignored = all.get(0).open(device)) {
            Report report = new OperatorCheck(
                            (probe, form, traits) -> probe.run(device, form, traits, cancellation),
                            device.leavesNodesToCpu(),
                            cancellation)
                    .run(all);
            return new Report(
                    report.results,
                    report.withoutHalves,
                    report.cardWasFull,
                    device.isGpu() ? new StrengthTrials(device, report.traits(), cancellation).run() : Set.of());
        }
    }

    Report run(List<Probe> all) {
        List<Result> results = new ArrayList<>();
        all.stream()
                .collect(groupingBy(Probe::operator, LinkedHashMap::new, toList()))
                .forEach((operator, probes) ->
                        results.add(check(operator, probes, new Report(results, "", cardWasFull).traits())));
        DeviceTraits traits = new Report(results, "", cardWasFull).traits();
        for (Probe probe : all) {
            double error = error(List.of(probe), Graph.Form.GPU_HALF, traits);
            if (error > LARGEST_ERROR_IN_HALVES) {
                return new Report(
                        results,
                        probe.operator() + (error == BROKEN ? " does not run in it" : " is wrong in it"),
                        cardWasFull);
            }
        }
        return new Report(results, "", cardWasFull);
    }

    private Result check(String operator, List<Probe> probes, DeviceTraits known) {
        double error = error(probes, Graph.Form.GPU, known);
        if (error <= LARGEST_ERROR) {
            return new Result(operator, error, Remedy.NONE, error);
        }
        if (DeviceTraits.hasReplacement(operator)) {
            double replaced = error(
                    probes, Graph.Form.GPU, new DeviceTraits(true, with(known.replaced(), operator), known.onCpu()));
            if (replaced <= LARGEST_ERROR) {
                return new Result(operator, error, Remedy.REPLACED, replaced);
            }
        }
        double onCpu = leavesNodesToCpu
                ? error(probes, Graph.Form.GPU, new DeviceTraits(true, known.replaced(), with(known.onCpu(), operator)))
                : error;
        return new Result(operator, error, onCpu <= LARGEST_ERROR ? Remedy.ON_CPU : Remedy.HOPELESS, onCpu);
    }

    private static Set<String> with(Set<String> operators, String another) {
        Set<String> all = new TreeSet<>(operators);
        all.add(another);
        return all;
    }

    private double error(List<Probe> probes, Graph.Form form, DeviceTraits traits) {
        double worst = 0;
        for (Probe probe : probes) {
            float[] right = expected.computeIfAbsent(
                    probe, any -> probe.run(Device.CPU, Graph.Form.GPU, DeviceTraits.TRUSTED, cancellation));
            try {
                worst = Math.max(worst, error(device.run(probe, form, traits), right));
            } catch (EaselException e) {
                cancellation.check();
                cardWasFull |= e.code().equals(Network.GPU_FULL);
                return BROKEN;
            }
        }
        return worst;
    }

    private static double error(float[] found, float[] right) {
        double difference = found.length == right.length ? 0 : Double.NaN;
        double largest = 0;
        for (int i = 0; i < Math.min(found.length, right.length); i++) {
            difference = Math.max(difference, Math.abs(found[i] - right[i]));
            largest = Math.max(largest, Math.abs(right[i]));
        }
        return Double.isFinite(difference) ? difference / largest : BROKEN;
    }
}
