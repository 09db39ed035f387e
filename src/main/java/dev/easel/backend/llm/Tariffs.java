package dev.easel.backend.llm;

import dev.easel.backend.http.BackendClient;
import dev.easel.backend.http.Call;
import dev.easel.backend.ledger.Payments;
import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.settings.valves.Backend;
import dev.easel.settings.valves.Price;
import dev.easel.settings.valves.Prices;
import dev.easel.settings.valves.Valves;
import jakarta.inject.Singleton;
import java.net.URI;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Tells the language models that cost money from those that do not. In doubt, a model is paid. */
@Singleton
public final class Tariffs {
    /** Loopback, private and Tailscale addresses, names with no dot, and the endings of home networks. */
    private static final Pattern OWN_NETWORK = Pattern.compile("""
            (?ix) ( (127|10)(\\.\\d+){3} | (192\\.168|172\\.(1[6-9]|2\\d|3[01])|100\\.(6[4-9]|[7-9]\\d|1[01]\\d|12[0-7]))(\\.\\d+){2}
                  | 0\\.0\\.0\\.0 | \\[(::1|f[cd][\\da-f]{2}:.*)] | [a-z][\\w-]*
                  | .*\\.(localhost|local|lan|home|internal|home\\.arpa|ts\\.net) ) (:\\d+)?""");

    private static final Pattern VENDORS_MODEL =
            Pattern.compile("(?i)(.*/)?(gpt-\\d|chatgpt|o\\d|gemini|claude|grok).*");

    /** What servers that run their models themselves give as {@code owned_by}. The last two are LM Studio and Ollama. */
    private static final Set<String> LOCAL_OWNERS =
            Set.of("llamacpp", "llama-swap", "vllm", "sglang", "koboldcpp", "organization_owner", "library");

    private final Payments payments;

    private final BackendClient client;

    public Tariffs(Payments payments, BackendClient client) {
        this.payments = payments;

        this.client = client;
    }

    /** Empty for a model that costs nothing. */
    Optional<Tariff> of(
            LlmProvider provider,
            String model,
            Backend backend,
            ChatApi api,
            Valves valves,
            Cancellation cancellation) {
        if (api instanceof OllamaChat chat && !chat.model().inCloud()) {
            return Optional.empty();
        }
        Prices prices = valves.models().prices();
        Optional<Price> listed = prices.findForText(model);
        if (listed.filter(Price::isFree).isPresent()
                || (provider == LlmProvider.OPENAI && runsLocally(model, backend, listed.isPresent(), cancellation))) {
            return Optional.empty();
        }
        return Optional.of(new Tariff(
                payments, provider.id(), model, backend.service().usesOwnKey(valves), prices.forText(model)));
    }

    /** A server next door may be a proxy for a vendor. Where a key or the model's name suggests that, it is asked. */
    private boolean runsLocally(String model, Backend backend, boolean hasPrice, Cancellation cancellation) {
        if (!isOnOwnNetwork(backend.url()) || OllamaModel.isCloudName(model)) {
            return false;
        }
        if (backend.key().isEmpty()
                && !hasPrice
                && !VENDORS_MODEL.matcher(model).matches()) {
            return true;
        }
        try {
            return Json.items(client.send(Call.get(backend, "/models"), BackendClient.BRIEF, cancellation)
                            .json()
                            .path("data"))
                    .anyMatch(entry -> LOCAL_OWNERS.contains(
                            Text.lower(entry.path("owned_by").asText())));
        } catch (EaselException e) {
            cancellation.check();
            return false;
        }
    }

    static boolean isOnOwnNetwork(String url) {
        return OWN_NETWORK.matcher(URI.create(url).getRawAuthority()).matches();
    }
}
