package dev.easel.engine.comfyui;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.EngineKind;
import dev.easel.engine.Capabilities;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Drawing;
import dev.easel.engine.Engine;
import dev.easel.engine.Feature;
import dev.easel.engine.comfyui.workflow.Workflows;
import dev.easel.engine.remote.Delivery;
import dev.easel.engine.remote.Remote;
import dev.easel.home.Home;
import dev.easel.http.Call;
import dev.easel.support.Cancellation;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Names;
import dev.easel.support.Progress;
import dev.easel.valves.Backend;
import dev.easel.valves.ModelData;
import dev.easel.valves.Valve;
import dev.easel.valves.Valves;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** ComfyUI, with Easel's own graphs or a user's workflow. */
public final class ComfyEngine implements Engine {
    private static final Duration LONGEST_RELEASE = Duration.ofSeconds(5);

    private final Remote remote;
    private final Workflows workflows;

    public ComfyEngine(Remote remote, Home home) {
        this.remote = remote;
        workflows = new Workflows(remote, ComfyPlugin.SERVER, home);
    }

    @Override
    public EngineKind kind() {
        return EngineKind.COMFYUI;
    }

    @Override
    public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
        if (workflow.isPresent()) {
            return workflows.describe(workflow.get(), model);
        }
        Set<Feature> features = EnumSet.of(
                Feature.SEED,
                Feature.SAMPLING,
                Feature.NEGATIVE_PROMPT,
                Feature.HIRES,
                Feature.LORA,
                Feature.CONTROL,
                Feature.IMAGE_TO_IMAGE,
                Feature.MASK);
        // Until the server has been asked for its models, an unnamed one may be Flux.
        if (model.isEmpty()
                || models.presetFor(model, Optional.empty()).family().startsWith("flux")) {
            features.add(Feature.DISTILLED_CFG);
        }
        return new Capabilities(model, features, Capabilities.multiplesOf(8));
    }

    @Override
    public boolean serves(String model, Valves valves, Cancellation cancellation) {
        return !Names.matching(model, server(valves, cancellation).models(model))
                .isEmpty();
    }

    @Override
    public List<String> loras(Valves valves, Cancellation cancellation) {
        return server(valves, cancellation).choices("LoraLoader", "lora_name", "").stream()
                .map(Names::withoutExtension)
                .toList();
    }

    @Override
    public List<String> models(Valves valves, Cancellation cancellation) {
        return server(valves, cancellation).models("");
    }

    /** ComfyUI has no current model, so with none named it is the first that it lists. */
    @Override
    public Optional<String> prepare(Optional<String> model, boolean named, Valves valves, Progress progress) {
        Optional<String> workflow = valves.find(Valve.WORKFLOW);
        if (workflow.isPresent()) {
            return workflows.prepare(workflow.get(), model, valves, progress);
        }
        ComfyServer server = server(valves, progress.cancellation());
        if (named) {
            return model.map(name -> Names.one(name, server.models(name), kind().title(), "model"));
        }
        return Optional.of(
                server.models("").stream()
                        .findFirst()
                        .orElseThrow(
                                () -> EaselException.external(
                                        "no_model",
                                        "ComfyUI lists no checkpoints. Put one into its `models/checkpoints`, and check that `comfyui_url` points at it.")));
    }

    @Override
    public Drawing draw(DrawRequest request, Progress progress) {
        ComfyServer server = server(request.valves(), progress.cancellation());
        String workflow = request.settings().workflow();
        ObjectNode graph = workflow == null
                ? new BuiltInGraph(request, server, progress).build()
                : workflows.bind(request, server, progress);
        Remote.logPayload(request, server.backend(), graph);
        progress.status("Drawing on ComfyUI");
        byte[] picture = new ComfyRun(remote, server.backend(), request.patience(), progress).run(graph);
        return Delivery.of(
                server.backend(),
                picture,
                request.model().orElse("the workflow's own"),
                request.settings().seed());
    }

    /** {@code /free} only sets a flag, so this waits for PyTorch's share of the memory to shrink. */
    @Override
    public void release(Valves valves, Progress progress) {
        Backend backend = remote.backend(ComfyPlugin.SERVER, valves);
        long before = heldMemory(backend);
        if (remote.ask(Call.post(
                        backend,
                        "/free",
                        Json.object().put("unload_models", true).put("free_memory", true)))
                .isEmpty()) {
            progress.warn("ComfyUI did not unload its model, so the audit shares the GPU with it.");
            return;
        }
        long deadline = System.nanoTime() + LONGEST_RELEASE.toNanos();
        while (before > 500_000_000 && heldMemory(backend) > before / 2 && System.nanoTime() - deadline < 0) {
            progress.cancellation().sleep(Duration.ofMillis(200));
        }
    }

    private long heldMemory(Backend backend) {
        return remote.ask(Call.get(backend, "/system_stats"))
                .map(stats -> stats.at("/devices/0"))
                .filter(device -> !device.path("type").asText().equals("cpu"))
                .map(device -> device.path("torch_vram_total").asLong())
                .orElse(0L);
    }

    private ComfyServer server(Valves valves, Cancellation cancellation) {
        return new ComfyServer(remote, remote.backend(ComfyPlugin.SERVER, valves), cancellation);
    }
}
