package dev.easel.command;

import dev.easel.support.Text;
import java.util.Collection;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;

/** Samplers as other tools spell them, which is often with the scheduler in the same name. */
public final class Samplers {
    private Samplers() {}

    /** @param scheduler empty where the name has none */
    record Named(String sampler, String scheduler) {}

    /** Parts {@code DPM++ 2M Karras} in checked options. A scheduler that is given by itself wins. */
    public static void separate(Map<String, String> options) {
        read(options.getOrDefault(Option.SAMPLER.longName(), ""))
                .filter(named -> !named.scheduler.isEmpty())
                .ifPresent(named -> {
                    options.put(Option.SAMPLER.longName(), named.sampler);
                    options.putIfAbsent(Option.SCHEDULER.longName(), named.scheduler);
                });
    }

    /** Shortcuts are not read, so that no run of ordinary words can make one. */
    static Optional<Named> read(String typed) {
        String name = squeezed(Text.lower(typed)
                .replaceFirst("^(k_?|sample_)(?=dpm|euler|heun|lms)", "")
                .replaceFirst("_k$", "karras"));
        return among(ValueTypes.SAMPLERS.values(), name)
                .map(sampler -> new Named(sampler, ""))
                .or(() -> ValueTypes.SCHEDULERS.values().stream()
                        .filter(scheduler -> name.endsWith(squeezed(scheduler)))
                        .max(Comparator.comparingInt(String::length))
                        .flatMap(scheduler -> among(
                                        ValueTypes.SAMPLERS.values(),
                                        name.substring(
                                                0,
                                                name.length()
                                                        - squeezed(scheduler).length()))
                                .map(sampler -> new Named(sampler, scheduler))));
    }

    static boolean isScheduler(String typed) {
        return among(ValueTypes.SCHEDULERS.values(), squeezed(typed)).isPresent();
    }

    private static Optional<String> among(Collection<String> names, String squeezed) {
        return names.stream().filter(name -> squeezed(name).equals(squeezed)).findFirst();
    }

    private static String squeezed(String name) {
        return Text.lower(name)
                .replace("++", "pp")
                .replace("ancestral", "a")
                .replace("ddim_uniform", "ddim")
                .replaceAll("[ _-](gpu|v3)|[ _-]", "");
    }
}
