package dev.easel.job;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.Command;
import dev.easel.command.Escapes;
import dev.easel.command.Mode;
import dev.easel.command.Option;
import dev.easel.engine.Engines;
import dev.easel.identity.Caller;
import dev.easel.plan.LoraTags;
import dev.easel.plan.Planner;
import dev.easel.prompt.Draft;
import dev.easel.prompt.Drafts;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import dev.easel.valves.ModelData;
import dev.easel.valves.ValveFiles;
import dev.easel.valves.ValveService;
import jakarta.inject.Singleton;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** Reads requests. It calls no LLM or engine. */
@Singleton
public final class Orders {
    private static final String NO_DRAFT = "no_prompt";

    private final ValveService valves;
    private final ValveFiles files;
    private final Engines engines;
    private final Drafts drafts;

    public Orders(ValveService valves, ValveFiles files, Engines engines, Drafts drafts) {
        this.valves = valves;
        this.files = files;
        this.engines = engines;
        this.drafts = drafts;
    }

    /** What {@code POST /api/plan} answers for a command. */
    public ObjectNode dryRun(JobRequest request) {
        Command command = request.command();
        ObjectNode bare =
                Json.object().put("command", true).put("mode", command.mode().id());
        bare.putArray("images");
        ArrayNode warnings = bare.putArray("warnings");
        if (command.mode() == Mode.SET) {
            ValveService.checkForUser(command.options());
        }
        try {
            return command.mode().isInstant() ? bare : read(request).plan().toJson();
        } catch (EaselException e) {
            // The command is well formed; it only comes too early.
            if (!e.code().equals(NO_DRAFT)) {
                throw e;
            }
            warnings.add(e.getMessage());
            return bare;
        }
    }

    Order read(JobRequest request) {
        Command command = request.command();
        Caller caller = request.caller();
        Optional<Draft> draft = Optional.empty();
        if (command.mode() == Mode.GO || command.mode() == Mode.REFINE) {
            checkText(command);
            draft = Optional.of(caller.named()
                    .flatMap(user -> drafts.find(user, caller.chat()))
                    .orElseThrow(() -> EaselException.badInput(
                            NO_DRAFT,
                            caller.named().isEmpty()
                                    ? "This call names no user, so it has no last prompt. Send the header `X-OpenWebUI-User-Id`."
                                    : "This chat has no prompt yet. Start with `img:p a fox`.")));
            command = continuing(command, draft.get());
        }
        return new Order(
                request,
                command,
                draft,
                valves.forUser(caller.named(), caller.controls()),
                new Planner(engines, new ModelData(files)));
    }

    private static void checkText(Command command) {
        boolean hasText = !command.subject().isEmpty() || !command.styles().isEmpty();
        if (command.mode() == Mode.GO && hasText) {
            throw EaselException.badInput(
                    "bad_value",
                    "`img:go` takes only options, and draws the last prompt as it is. To change the words, use `img:refine`.");
        }
        if (command.mode() == Mode.REFINE && !hasText && command.negative().isEmpty()) {
            throw EaselException.badInput("no_subject", "Say what to change, as in `img:refine make it night`.");
        }
    }

    private static Command continuing(Command command, Draft draft) {
        Command earlier = command.withOptions(draft.options());
        // A new size, engine or model replaces the whole earlier choice, not half of it.
        if (command.has(Option.SIZE)) {
            earlier = earlier.without(Option.RATIO);
        }
        if (command.has(Option.ENGINE) || command.has(Option.MODEL)) {
            earlier = earlier.without(Option.ENGINE).without(Option.MODEL);
        }
        Map<String, String> options = new LinkedHashMap<>(earlier.options());
        options.putAll(command.options());
        String subject = String.join(
                " ",
                draft.loraTags(),
                LoraTags.only(command.styles() + " " + command.subject()),
                Escapes.add(draft.prompt()));
        return new Command(
                command.mode(),
                options,
                "",
                subject,
                Text.commaList(Escapes.add(draft.negative()), command.negative()),
                command.warnings());
    }
}
