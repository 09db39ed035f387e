package dev.easel.app.command;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Markdown;
import dev.easel.base.Text;
import dev.easel.base.home.Environment;
import dev.easel.job.event.JobReporter;
import dev.easel.job.request.ResolvedRequest;
import dev.easel.language.engine.Engine;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.settings.valves.AllowedModels;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.FamilyProfile;
import dev.easel.settings.valves.ModelData;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * For {@code img:models}: a table for each engine that has a server, with its models' families and readiness.
 *
 * @param wanted in lower case, a part of a model's name or family's, or of an engine's
 */
record ServerModelTables(ResolvedRequest resolved, Environment environment, JobReporter reporter, String wanted) {
    private static final int MOST_ROWS = 40;

    /** Whether there was anything to say. */
    boolean report() {
        Set<String> servers = new HashSet<>();
        boolean said = false;
        for (Engine engine : resolved.engines().all()) {
            Optional<String> section = EnginePlugin.of(engine.id())
                    .server()
                    .filter(service -> servers.add(service.title()))
                    .flatMap(service -> Backend.find(service, resolved.saved(), environment))
                    .flatMap(backend -> section(engine, backend));
            section.ifPresent(text ->
                    reporter.markdown("**%s**\n\n%s".formatted(engine.id().title(), text)));
            said |= section.isPresent();
        }
        return said;
    }

    private Optional<String> section(Engine engine, Backend backend) {
        try {
            Backend.require(backend.service(), resolved.saved(), environment);
            List<String> found = namesOn(engine).stream()
                    .filter(name -> Text.lower(String.join(
                                    " ",
                                    name,
                                    family(name).name(),
                                    family(name).title(),
                                    engine.id().id()))
                            .contains(wanted))
                    .toList();
            if (found.isEmpty()) {
                return wanted.isEmpty() ? Optional.of("It lists no models.") : Optional.empty();
            }
            List<String> shown = found.stream().limit(MOST_ROWS).toList();
            Map<String, String> missing = engine.missingFor(shown, resolved.saved(), reporter.cancellation());
            String table = Markdown.table(
                    List.of("name", "family", "licence", "ready"),
                    shown.stream().map(name -> row(engine, name, missing)).toList());
            return Optional.of(
                    found.size() <= MOST_ROWS
                            ? table
                            : "%s\n\nThese are %s of %s. Add a part of a name or a family, as in `img:models klein`."
                                    .formatted(table, MOST_ROWS, found.size()));
        } catch (EaselException e) {
            reporter.cancellation().check();
            // A cloud that nobody has set up does not concern a search.
            return backend.configured() || wanted.isEmpty() ? Optional.of("⚠️ " + e.getMessage()) : Optional.empty();
        }
    }

    /** A cloud's are those of the catalogue that are not on their way out. */
    private List<String> namesOn(Engine engine) {
        return engine.id().isCloud()
                ? resolved.models().entries().stream()
                        .filter(entry -> entry.engines().contains(engine.id())
                                && entry.successor().isEmpty())
                        .map(ModelData.Entry::name)
                        .toList()
                : engine.models(resolved.saved(), reporter.cancellation());
    }

    private List<String> row(Engine engine, String name, Map<String, String> missing) {
        FamilyProfile family = family(name);
        Optional<String> obstacle = AllowedModels.allows(name, resolved.saved(), resolved.models())
                ? Optional.ofNullable(missing.get(name))
                : Optional.of("It is not among `allowed_models`.");
        return List.of(
                quote(name),
                engine.id().isCloud() ? "" : family.title(),
                family.licence().orElse(""),
                obstacle.map(reason -> "⚠️ " + reason).orElse("yes"));
    }

    private FamilyProfile family(String name) {
        return resolved.models().familyOf(name);
    }
}
