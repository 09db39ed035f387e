package dev.easel.engine.forge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.command.EngineKind;
import dev.easel.engine.Capabilities;
import dev.easel.engine.DrawRequest;
import dev.easel.engine.Drawing;
import dev.easel.engine.Engine;
import dev.easel.engine.Feature;
import dev.easel.engine.remote.Delivery;
import dev.easel.engine.remote.Remote;
import dev.easel.http.Call;
import dev.easel.http.RateLimits;
import dev.easel.support.Cancellation;
import dev.easel.support.Json;
import dev.easel.support.Names;
import dev.easel.support.Progress;
import dev.easel.valves.Backend;
import dev.easel.valves.ModelData;
import dev.easel.valves.Valves;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Forge, A1111 and stable-diffusion.cpp's server, which share the {@code /sdapi/v1} protocol. */
public final class ForgeEngine implements Engine {
    private final EngineKind kind;
    private final Remote remote;

    public ForgeEngine(EngineKind kind, Remote remote) {
        this.kind = kind;
        this.remote = remote;
    }

    @Override
    public EngineKind kind() {
        return kind;
    }

    @Override
    public Capabilities describe(Optional<String> model, Optional<String> workflow, ModelData models) {
        Set<Feature> features = EnumSet.of(
                Feature.SEED,
                Feature.SAMPLING,
                Feature.NEGATIVE_PROMPT,
                Feature.HIRES,
                Feature.LORA,
                Feature.CONTROL,
                Feature.IMAGE_TO_IMAGE,
                Feature.MASK,
                Feature.KEY);
        if (kind == EngineKind.FORGE) {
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
        return server(valves, cancellation).loras();
    }

    @Override
    public List<String> models(Valves valves, Cancellation cancellation) {
        return server(valves, cancellation).models("");
    }

    /** With no model named, the one that the server has selected decides the preset. */
    @Override
    public Optional<String> prepare(Optional<String> model, boolean named, Valves valves, Progress progress) {
        ForgeServer server = server(valves, progress.cancellation());
        return model.map(name -> Names.one(name, server.models(name), kind.title(), "model"))
                .or(server::currentModel);
    }

    @Override
    public Drawing draw(DrawRequest request, Progress progress) {
        ForgeServer server = server(request.valves(), progress.cancellation());
        Backend backend = server.backend();
        ObjectNode payload = new ForgePayload(request, server, progress).build(kind == EngineKind.FORGE);
        Remote.logPayload(request, backend, payload);
        progress.status("Drawing on " + kind.title());
        String route = request.edited().isPresent() ? "img2img" : "txt2img";
        JsonNode reply = RateLimits.retrying(
                        backend,
                        progress,
                        () -> new ForgeTask(remote, backend, progress).run(route, payload, request.patience()))
                .json();

        JsonNode info = Json.parse(Json.text(reply.path("info")));
        String model = info.path("sd_model_name").asText(request.model().orElse("the server's own"));
        Drawing drawing = Delivery.ofBase64(
                backend,
                Json.text(reply.path("images")
                        .path(info.path("index_of_first_image").asInt())),
                model,
                info.path("seed").asLong(request.settings().seed()));
        return new Drawing(drawing.png(), drawing.size(), drawing.model(), drawing.seed(), hashesIn(info));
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
            progress.warn("%s did not unload its model, so the audit shares the GPU with it.".formatted(kind.title()));
        }
    }

    private ForgeServer server(Valves valves, Cancellation cancellation) {
        return new ForgeServer(remote, remote.backend(ForgePlugin.SERVER, valves), cancellation);
    }
}
