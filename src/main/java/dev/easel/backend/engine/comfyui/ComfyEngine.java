package dev.easel.backend.engine.comfyui;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.backend.engine.comfyui.workflow.Workflows;
import dev.easel.backend.engine.remote.FamilyFeatures;
import dev.easel.backend.engine.remote.Remote;
import dev.easel.backend.engine.remote.ReplyImages;
import dev.easel.backend.engine.remote.ServerModels;
import dev.easel.backend.gpu.GpuEngine;
import dev.easel.backend.gpu.GpuMemory;
import dev.easel.backend.http.Call;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Names;
import dev.easel.base.Progress;
import dev.easel.base.home.Home;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Health;
import dev.easel.language.engine.UpscaleRequest;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** ComfyUI, with Easel's own graphs or a user's workflow. */
public final class ComfyEngine implements GpuEngine {
    private static final Duration LONGEST_RELEASE = Duration.ofSeconds(5);
    private static final String STATS = "/system_stats";
    private static final String DEVICE = "/devices/0";

    private final Remote remote;

    private final Workflows workflows;

    public ComfyEngine(Remote remote, Home home) {

        this.remote = remote;
        workflows = new Workflows(remote, ComfyPlugin.SERVER, home);
    }

    @Override
    public EngineId id() {
        return ComfyPlugin.ID;
    }

    @Override
    public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
        if (workflow.isPresent()) {
            return workflows.describe(workflow.get(), model);
        }
        FamilyGraphs graphs = FamilyGraphs.of(models.familyOf(model, Optional.empty()), models);
        Set<Feature> features = FamilyFeatures.of(graphs.editsByInstruction());
        // Until the server has been asked for its models, an unnamed one may be Flux.
        if (model.isEmpty() || graphs.takesGuidance()) {
            features.add(Feature.DISTILLED_CFG);
        }
        if (!graphs.takesControlNets()) {
            features.remove(Feature.CONTROL);
        }
        return new Capabilities(
                model, features, Capabilities.multiplesOf(graphs.family().sizeStep()));
    }

    @Override
    public boolean serves(String model, Valves valves, Cancellation cancellation) {
        return listed(server(valves, cancellation), model, valves).has(model);
    }

    @Override
    public Map<String, String> missingFor(List<String> names, Valves valves, Cancellation cancellation) {
        ComfyServer server = server(valves, cancellation);

        return ServerModels.problems(
                names, name -> ModelFiles.of(name, valves.models(), server).missing(false));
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

    /** ComfyUI has no current model, so with none named it is the first listed that can draw. */
    @Override
    public Optional<String> prepare(Optional<String> model, boolean named, Valves valves, Progress progress) {
        Optional<String> workflow = valves.find(Valve.WORKFLOW);
        if (workflow.isPresent()) {
            return workflows.prepare(workflow.get(), model, valves, progress);
        }
        ComfyServer server = server(valves, progress.cancellation());
        if (named) {
            return model.map(name -> named(name, server, valves));
        }

        List<String> all = server.models("");
        return Optional.of(
                all.stream()
                        .filter(name -> ModelFiles.of(name, valves.models(), server)
                                .missing(false)
                                .isEmpty())
                        .findFirst()
                        .or(() -> all.stream().findFirst())
                        .orElseThrow(
                                () -> EaselException.external(
                                        "no_model",
                                        "ComfyUI lists no checkpoints. Put one into its `models/checkpoints`, and check that `comfyui_url` points at it.")));
    }

    private String named(String typed, ComfyServer server, Valves valves) {
        ServerModels listed = listed(server, typed, valves);
        boolean ggufHidden = !listed.has(typed) && !server.hasNode(ComfyServer.GGUF_LOADER);
        try {
            return listed.one(typed, "diffusion_models");
        } catch (EaselException e) {
            throw ggufHidden
                    ? EaselException.badInput(
                            e.code(),
                            e.getMessage()
                                    + " It lists GGUF files only with the custom nodes of `https://github.com/city96/ComfyUI-GGUF`.")
                    : e;
        }
    }

    @Override
    public Drawing draw(DrawRequest request, Progress progress) {
        ComfyServer server = server(request.valves(), progress.cancellation());
        ModelData models = request.valves().models();
        String model;
        ObjectNode graph;
        if (request.settings().workflow() == null) {
            model = request.model().orElseThrow();
            graph = new BuiltInGraph(request, ModelFiles.of(model, models, server), progress).build();
        } else {
            Workflows.Bound bound = workflows.bind(request, models, server, progress);
            model = bound.model();
            graph = bound.graph();
        }
        Remote.logPayload(request, server.backend(), graph);
        progress.status("Drawing on ComfyUI");
        byte[] picture = new ComfyRun(
                        remote,
                        server.backend(),
                        request.patience(),
                        request.valves().get(Valve.PREVIEWS),
                        progress)
                .run(graph);
        return ReplyImages.of(
                server.backend(), picture, model, request.settings().seed());
    }

    @Override
    public UpscaleRequest.Result upscale(UpscaleRequest request, Progress progress) {
        ComfyServer server = server(request.valves(), progress.cancellation());
        UpscaleGraph upscaling = new UpscaleGraph(server, request.upscaler());
        ObjectNode graph = upscaling.alone(request.picture(), request.size());
        progress.status("Enlarging on ComfyUI");
        byte[] picture = new ComfyRun(remote, server.backend(), request.patience(), false, progress).run(graph);
        return UpscaleRequest.Result.of(ReplyImages.of(server.backend(), picture, upscaling.file(), 0));
    }

    /** {@code /free} only sets a flag, so this waits for PyTorch's share of the memory to shrink. */
    @Override
    public void release(Valves valves, Progress progress) {
        Backend backend = remote.backend(ComfyPlugin.SERVER, valves);
        long before = heldMemory(valves);
        if (remote.ask(Call.post(
                        backend,
                        "/free",
                        Json.object().put("unload_models", true).put("free_memory", true)))
                .isEmpty()) {
            progress.warn("ComfyUI did not unload its model, so the audit shares the GPU with it.");
            return;
        }
        long deadline = System.nanoTime() + LONGEST_RELEASE.toNanos();
        while (before > 500_000_000 && heldMemory(valves) > before / 2 && System.nanoTime() - deadline < 0) {
            progress.cancellation().sleep(Duration.ofMillis(200));
        }
    }

    private long heldMemory(Valves valves) {
        return gpuMemory(valves).map(GpuMemory::held).orElse(0L);
    }

    @Override
    public boolean usesGpu(Valves valves) {
        return remote.findBackend(ComfyPlugin.SERVER, valves)
                .map(backend -> remote.traits(backend, STATS).at(DEVICE))
                .filter(ComfyEngine::isCpu)
                .isEmpty();
    }

    /** ComfyUI counts what PyTorch has reserved but not filled as free, though no other program can have it. */
    @Override
    public Optional<GpuMemory> gpuMemory(Valves valves) {
        return remote.findBackend(ComfyPlugin.SERVER, valves)
                .flatMap(backend -> remote.ask(Call.get(backend, STATS)))
                .map(stats -> stats.at(DEVICE))
                .filter(device -> device.has("vram_total") && !isCpu(device))
                .map(device -> new GpuMemory(
                        device.path("vram_total").asLong(),
                        device.path("vram_free").asLong() - torchBytes(device, "torch_vram_free"),
                        torchBytes(device, "torch_vram_total")));
    }

    private static boolean isCpu(JsonNode device) {
        return device.path("type").asText().equals("cpu");
    }

    /** On a Mac, PyTorch's figures repeat the whole memory's. */
    private static long torchBytes(JsonNode device, String figure) {
        return device.path("type").asText().equals("mps")
                ? 0
                : device.path(figure).asLong();
    }

    @Override
    public List<Health> check(Valves valves) {
        return ServerModels.check(this, valves);
    }

    private ServerModels listed(ComfyServer server, String wanted, Valves valves) {
        return new ServerModels(id().title(), server.models(wanted), valves.models());
    }

    private ComfyServer server(Valves valves, Cancellation cancellation) {
        return new ComfyServer(remote, remote.backend(ComfyPlugin.SERVER, valves), cancellation);
    }
}
