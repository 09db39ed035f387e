package dev.easel.engine.remote;

import static dev.easel.support.Text.quote;

import dev.easel.command.ValueType;
import dev.easel.support.EaselException;
import dev.easel.support.Text;
import dev.easel.valves.Backend;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The names that ComfyUI and stable-diffusion.cpp have for the command's samplers and schedulers. */
public final class SamplerNames {
    private static final Map<String, List<String>> OTHERS = Map.of(
            "Euler a", List.of("euler_ancestral"),
            "DPM2 a", List.of("dpm_2_ancestral"),
            "DPM++ 2S a", List.of("dpmpp_2s_ancestral"),
            "DDIM", List.of("ddim_uniform", "ddim_trailing"),
            "Align Your Steps", List.of("ays"),
            "Align Your Steps GITS", List.of("gits"));

    private SamplerNames() {}

    public static Optional<String> find(String name, List<String> listed) {
        return Stream.concat(Stream.of(name), OTHERS.getOrDefault(name, List.of()).stream())
                .flatMap(spelling ->
                        listed.stream().filter(other -> squeezed(other).equals(squeezed(spelling))))
                .findFirst();
    }

    /**
     * These servers would use another in silence, so a name that is not listed is refused.
     *
     * @param type says which of the server's names a command can spell
     */
    public static String require(
            String name, List<String> listed, ValueType<String> type, String what, Backend backend) {
        return find(name, listed).orElseThrow(() -> {
            List<String> usable = type.names().stream()
                    .filter(known -> find(known, listed).isPresent())
                    .toList();
            return EaselException.badInput(
                    "unknown_name",
                    "%s has no %s %s.%s It has %s."
                            .formatted(
                                    backend.service().title(),
                                    what,
                                    quote(name),
                                    Text.didYouMean(name, usable),
                                    String.join(", ", usable)));
        });
    }

    private static String squeezed(String name) {
        return Text.lower(name).replace("++", "pp").replaceAll("[ _]", "");
    }
}
