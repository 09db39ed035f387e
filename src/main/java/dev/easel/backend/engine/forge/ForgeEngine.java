package dev.easel.backend.engine.forge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.backend.engine.forge.ForgeSelections.Selection;
import dev.easel.backend.engine.remote.FamilyFeatures;
import dev.easel.backend.engine.remote.Remote;
import dev.easel.backend.engine.remote.ReplyImages;
import dev.easel.backend.engine.remote.ServerModels;
import dev.easel.backend.gpu.GpuEngine;
import dev.easel.backend.gpu.GpuMemory;
import dev.easel.backend.http.Call;
import dev.easel.backend.http.RateLimits;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Pictures;
import dev.easel.base.Progress;
import dev.easel.language.engine.Capabilities;
import dev.easel.language.engine.DrawRequest;
import dev.easel.language.engine.Drawing;
import dev.easel.language.engine.Feature;
import dev.easel.language.engine.Health;
import dev.easel.language.engine.UpscaleRequest;
import dev.easel.settings.option.EngineId;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.FamilyProfile;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.Valve;
import dev.easel.settings.valves.Valves;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Forge, A1111, SD.Next and stable-diffusion.cpp's server, which share the {@code /sdapi/v1} protocol. */
public final class ForgeEngine implements GpuEngine {
    /** A1111 refuses more. */
    private static final int LARGEST_FACTOR = 4;

    private final EngineId id;
    private final Remote remote;

    private final ForgeSelections selections;

    ForgeEngine(EngineId id, Remote remote, ForgeSelections selections) {

        this.selections = selections;
        this.id = id;
        this.remote = remote;
    }

    @Override
    public EngineId id() {
        return id;
    }

    @Override
    public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
        FamilyProfile family = models.familyOf(model, Optional.empty());
        Set<Feature> features = FamilyFeatures.of(family.editPictures() > 0
                && family.section("forge").path("edits").asBoolean());
        features.add(Feature.KEY);
        features.add(Feature.LORA_ARGUMENTS);
        if (id.equals(ForgePlugin.ID) && ForgePayload.shiftOf(family).isEmpty()) {
            features.add(Feature.DISTILLED_CFG);
        }
        return new Capabilities(model, features, Capabilities.multiplesOf(family.sizeStep()));
    }

    @Override
    public boolean serves(String model, Valves valves, Cancellation cancellation) {
        return listed(server(valves, cancellation), model, valves).has(model);
    }

    @Override
    public Map<String, String> missingFor(List<String> names, Valves valves, Cancellation cancellation) {
        ForgeServer server = server(valves, cancellation);
        Selection operators = operatorsSelection(server);
        return ServerModels.problems(
                names, name -> new ForgeModules(name, valves.models().familyOf(name), operators, server).missing());
    }

    @Override
    public List<String> loras(Valves valves, Cancellation cancellation) {
        return server(valves, cancellation).loras();
    }

    @Override
    public List<String> models(Valves valves, Cancellation cancellation) {
        return server(valves, cancellation).models("");
    }

    /** With no model named, the one that the server's operator has selected decides the preset. */
    @Override
    public Optional<String> prepare(Optional<String> model, boolean named, Valves valves, Progress progress) {
        ForgeServer server = server(valves, progress.cancellation());
        return model.map(name -> listed(server, name, valves).one(name, "Stable-diffusion"))
                .or(() -> Optional.of(operatorsSelection(server).model()).filter(name -> !name.isEmpty()));
    }

    @Override
    public Drawing draw(DrawRequest request, Progress progress) {
        ForgeServer server = server(request.valves(), progress.cancellation());
        Backend backend = server.backend();
        ModelData models = request.valves().models();
        FamilyProfile family = models.familyOf(request.model(), Optional.empty());
        ObjectNode payload = new ForgePayload(request, family, server, progress).build(id.equals(ForgePlugin.ID));
        JsonNode reply = request.model().isPresent()
                ? generateWith(request.model().get(), models, payload, request, server, progress)
                : generate(payload, request, server, progress);

        JsonNode info = Json.parse(Json.text(reply.path("info")));
        String model = info.path("sd_model_name").asText(request.model().orElse("the server's own"));
        Drawing drawing = ReplyImages.ofBase64(
                backend,
                reply.path("images").path(info.path("index_of_first_image").asInt()),
                model,
                info.path("seed").asLong(request.settings().seed()));
        return new Drawing(drawing.png(), drawing.size(), drawing.model(), drawing.seed(), hashesIn(info));
    }

    @Override
    public boolean findsHint(String control, Valves valves, Cancellation cancellation) {
        ForgeServer server = server(valves, cancellation);
        return !server.isCpp() && server.controlNets("module_list", "").stream().anyMatch(control::equalsIgnoreCase);
    }

    /** By a factor, since asking for a size gives a black edge wherever that is no multiple of 8. */
    @Override
    public UpscaleRequest.Result upscale(UpscaleRequest request, Progress progress) {
        ForgeServer server = server(request.valves(), progress.cancellation());
        if (server.isCpp()) {
            throw EaselException.badInput(
                    "unknown_name",
                    "stable-diffusion.cpp's server cannot run an upscaler by itself. Leave `hru=` out.");
        }
        String name = server.upscaler(request.upscaler());
        double factor = (double) request.size().width() / request.picture().getWidth();
        if (factor > 1.1 * LARGEST_FACTOR) {
            progress.warn(
                    "%s enlarges up to %s times, so Lanczos does the rest.".formatted(id.title(), LARGEST_FACTOR));
        }
        ObjectNode payload = Json.object()
                .put("image", Pictures.base64Png(request.picture()))
                .put("resize_mode", 0)
                .put("upscaling_resize", Math.max(1, Math.min(LARGEST_FACTOR, factor)))
                .put("upscaler_1", name);
        progress.status("Enlarging on " + id.title());
        JsonNode reply = remote.client()
                .sendPatiently(
                        Call.post(server.backend(), ForgeServer.API + "extra-single-image", payload),
                        request.patience(),
                        progress)
                .json();
        return UpscaleRequest.Result.of(ReplyImages.ofBase64(server.backend(), reply.path("image"), name, 0));
    }

    private JsonNode generateWith(
            String model,
            ModelData models,
            ObjectNode payload,
            DrawRequest request,
            ForgeServer server,
            Progress progress) {
        String url = server.backend().url();
        Selection current = Selection.in(server.options());
        ForgeModules modules =
                new ForgeModules(model, models.familyOf(model), selections.operators(url, current), server);
        modules.choose(models)
                .ifPresent(names ->
                        payload.withObjectProperty("override_settings").set(ForgeModules.OPTION, Json.tree(names)));
        selections.selecting(url, current, model);
        try {
            JsonNode reply = generate(payload, request, server, progress);
            selections.selected(url, model);
            return reply;
        } catch (EaselException e) {
            throw e.code().equals("server_error") && e.kind() == EaselException.Kind.EXTERNAL
                    ? modules.missing()
                            .map(missing -> EaselException.external(e.code(), e.getMessage() + " " + missing))
                            .orElse(e)
                    : e;
        }
    }

    private JsonNode generate(ObjectNode payload, DrawRequest request, ForgeServer server, Progress progress) {
        Backend backend = server.backend();
        Remote.logPayload(request, backend, payload);
        progress.status("Drawing on " + id.title());
        // A1111 alone leaves an unloaded model on the CPU, also across a restart of Easel. For a loaded one this is
        // quick.
        if (!server.hasModules() && !server.isSdNext() && !server.isCpp()) {
            remote.client()
                    .send(
                            Call.post(backend, ForgeServer.API + "reload-checkpoint", Json.object()),
                            request.patience(),
                            progress.cancellation());
        }
        String route = payload.has("init_images") ? "img2img" : "txt2img";
        return ReplyImages.json(RateLimits.retrying(
                backend,
                progress,
                () -> new ForgeTask(remote, backend, request.valves().get(Valve.PREVIEWS), progress)
                        .run(route, payload, request.patience())));
    }

    /** For a server that is set to send JPEGs, or PNGs without their text. */
    private static Drawing.FileHashes hashesIn(JsonNode info) {
        Map<String, String> loras = new HashMap<>();
        Pattern.compile("([^:,]++): (\\p{XDigit}++)")
                .matcher(Json.text(info.at("/extra_generation_params/Lora hashes")))
                .results()
                .forEach(lora -> loras.put(lora.group(1).strip(), lora.group(2)));
        return new Drawing.FileHashes(Json.text(info.path("sd_model_hash")), loras);
    }

    @Override
    public void release(Valves valves, Progress progress) {
        Backend backend = remote.backend(ForgePlugin.SERVER, valves);
        if (remote.ask(Call.post(backend, ForgeServer.API + "unload-checkpoint", Json.object()))
                .isEmpty()) {
            progress.warn("%s did not unload its model, so the audit shares the GPU with it.".formatted(id.title()));
        }
    }

    /** A server without CUDA may have another kind of GPU, so only its flags can rule one out. */
    @Override
    public boolean usesGpu(Valves valves) {
        return remote.findBackend(ForgePlugin.SERVER, valves)
                .map(backend -> remote.traits(backend, ForgeServer.API + "cmd-flags"))
                .filter(flags -> flags.path("always_cpu").asBoolean()
                        || flags.path("cpu").asBoolean()
                        || Json.items(flags.path("use_cpu")).map(Json::text).anyMatch("all"::equals))
                .isEmpty();
    }

    @Override
    public Optional<GpuMemory> gpuMemory(Valves valves) {
        return remote.findBackend(ForgePlugin.SERVER, valves)
                .flatMap(backend -> remote.ask(Call.get(backend, ForgeServer.API + "memory")))
                .map(memory -> memory.path("cuda"))
                .filter(cuda -> cuda.at("/system/total").isNumber())
                .map(cuda -> new GpuMemory(
                        cuda.at("/system/total").asLong(),
                        cuda.at("/system/free").asLong(),
                        cuda.at("/reserved/current").asLong()));
    }

    /** The two engines share a server, so one speaks for both. */
    @Override
    public List<Health> check(Valves valves) {
        return id.equals(ForgePlugin.ID) ? ServerModels.check(this, valves) : List.of();
    }

    private Selection operatorsSelection(ForgeServer server) {
        return selections.operators(server.backend().url(), Selection.in(server.options()));
    }

    private ServerModels listed(ForgeServer server, String wanted, Valves valves) {
        return new ServerModels(id.title(), server.models(wanted), valves.models());
    }

    private ForgeServer server(Valves valves, Cancellation cancellation) {
        return new ForgeServer(remote, remote.backend(ForgePlugin.SERVER, valves), cancellation);
    }
}
