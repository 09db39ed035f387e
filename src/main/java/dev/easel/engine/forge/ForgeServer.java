package dev.easel.engine.forge;

import static dev.easel.support.Text.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.command.ValueTypes;
import dev.easel.engine.remote.Remote;
import dev.easel.engine.remote.SamplerNames;
import dev.easel.http.Answer;
import dev.easel.http.BackendClient;
import dev.easel.http.Call;
import dev.easel.support.Cancellation;
import dev.easel.support.Json;
import dev.easel.support.Names;
import dev.easel.support.Progress;
import dev.easel.support.Text;
import dev.easel.valves.Backend;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What one Forge, A1111 or stable-diffusion.cpp server has. All three replace an unknown name in silence. */
record ForgeServer(Remote remote, Backend backend, Cancellation cancellation) {
    static final String API = "/sdapi/v1/";

    /** It alone lists a sampler called {@code default}. */
    boolean isCpp() {
        return list("samplers", "name", "").contains("default");
    }

    /** Without the hash that a title ends in once the server has worked it out. */
    List<String> models(String wanted) {
        return remote.names(
                backend,
                API + "sd-models",
                list -> field(list, "title").stream()
                        .map(ForgeServer::withoutHash)
                        .toList(),
                wanted,
                cancellation);
    }

    Optional<String> currentModel() {
        Answer options = remote.client().send(Call.get(backend, API + "options"), BackendClient.BRIEF, cancellation);
        return options.status() == 404
                ? Optional.empty()
                : Optional.of(withoutHash(Json.text(options.json().path("sd_model_checkpoint"))))
                        .filter(name -> !name.isEmpty());
    }

    String sampler(String name) {
        List<String> listed = list("samplers", "name", name);
        return listed.isEmpty() ? name : SamplerNames.require(name, listed, ValueTypes.SAMPLER, "sampler", backend);
    }

    /** Empty where the choice is left to the server. */
    Optional<String> scheduler(String name, Progress progress) {
        List<String> listed = list("schedulers", "label", name);
        if (name.equals("Automatic")) {
            return SamplerNames.find(name, listed);
        }
        if (listed.isEmpty()) {
            progress.warn("This server is too old to take a scheduler, so %s is ignored.".formatted(quote(name)));
            return Optional.empty();
        }
        return Optional.of(SamplerNames.require(name, listed, ValueTypes.SCHEDULER, "scheduler", backend));
    }

    String upscaler(String name) {
        List<String> listed = Stream.of("latent-upscale-modes", "upscalers")
                .flatMap(route -> list(route, "name", "").stream())
                .toList();
        return listed.isEmpty()
                ? name
                : Names.one(name, listed, backend.service().title(), "upscaler");
    }

    List<String> loras() {
        return list("loras", "name", "");
    }

    /** The server's entry for a LoRA, by its name or alias. */
    Optional<JsonNode> lora(String name, Progress progress) {
        List<String> names = list("loras", "name", name);
        List<String> found = Names.matching(name, names);
        Optional<JsonNode> entry = Json.items(remote.listing(backend, API + "loras", any -> true, cancellation))
                .filter(lora -> lora.path("alias").asText().equals(name)
                        || (found.size() == 1 && lora.path("name").asText().equals(found.get(0))))
                .findFirst();
        if (entry.isEmpty()) {
            progress.warn("%s has no single LoRA named %s, so it is skipped.%s"
                    .formatted(backend.service().title(), quote(name), Text.didYouMean(name, names)));
        }
        return entry;
    }

    List<String> controlNets(String route, String wanted) {
        return remote.names(
                backend,
                "/controlnet/" + route,
                list -> Json.items(list.path(route)).map(Json::text).toList(),
                wanted,
                cancellation);
    }

    private List<String> list(String route, String field, String wanted) {
        return remote.names(backend, API + route, list -> field(list, field), wanted, cancellation);
    }

    private static List<String> field(JsonNode list, String field) {
        return Json.items(list)
                .map(item -> item.path(field).asText(item.path("name").asText()))
                .toList();
    }

    private static String withoutHash(String title) {
        return title.replaceFirst(" \\[\\p{XDigit}+]$", "");
    }
}
