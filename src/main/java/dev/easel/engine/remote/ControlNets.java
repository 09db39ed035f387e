package dev.easel.engine.remote;

import dev.easel.support.Names;
import dev.easel.support.Text;
import dev.easel.valves.Backend;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Picks among a server's ControlNet models. */
public final class ControlNets {
    private ControlNets() {}

    /** People keep a canny model for each architecture, so the checkpoint's family settles a tie. */
    public static String choose(String typed, List<String> listed, String family, Backend backend) {
        String wanted = architecture(Set.of("pony", "illustrious").contains(family) ? "xl" : family);
        List<String> fitting = Names.matching(typed, listed).stream()
                .filter(name -> architecture(name).equals(wanted))
                .toList();
        return fitting.size() == 1
                ? fitting.get(0)
                : Names.one(typed, listed, backend.service().title(), "ControlNet");
    }

    private static String architecture(String name) {
        return Stream.of("flux", "xl")
                .filter(Text.lower(name)::contains)
                .findFirst()
                .orElse("sd");
    }
}
