package dev.easel.app.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.easel.app.health.SelfCheck;
import dev.easel.backend.library.GpuLibraries;
import dev.easel.base.EaselException;
import dev.easel.base.Text;
import dev.easel.base.gpu.GpuSetup;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine;

@CommandLine.Command(
        name = "devices",
        description = "Lists what this machine can draw on, and why any GPU is unusable.")
final class DevicesCommand implements Runnable {
    private static final Map<String, String> LICENCES = Map.of(
            "cuda",
            "CUDA 12 and cuDNN 9, under NVIDIA's own licences (https://docs.nvidia.com/cuda/eula and https://docs.nvidia.com/deeplearning/cudnn/backend/latest/reference/eula.html), and ONNX Runtime's CUDA build, under the MIT licence",
            "webgpu",
            "ONNX Runtime's WebGPU plugin, under the MIT licence");

    private final CliContext session;

    DevicesCommand(CliContext session) {
        this.session = session;
    }

    @Override
    public void run() {
        JsonNode found = SelfCheck.devices(session.environment, session.terminal.asProgress());
        session.print(found, () -> describe(found));
    }

    private static String describe(JsonNode found) {
        List<List<String>> rows = new ArrayList<>();
        for (JsonNode device : found.path("devices")) {
            rows.add(List.of(
                    device.path("name").asText(),
                    device.path("chosen").asBoolean()
                            ? "in use"
                            : device.path("usable").asBoolean() ? "usable" : "unusable",
                    device.path("detail").asText()));
        }
        for (int number = 0; number < found.path("cards").size(); number++) {
            JsonNode card = found.path("cards").get(number);
            String memory = card.hasNonNull("total")
                    ? "%s of %s free"
                            .formatted(
                                    Text.bytes(card.path("free").asLong()),
                                    Text.bytes(card.path("total").asLong()))
                    : "";
            rows.add(List.of(
                    "card " + number, "", Text.commaList(card.path("name").asText(), memory)));
        }
        return Terminal.table(rows)
                + (found.hasNonNull("problem") ? "\n" + found.path("problem").asText() + "." : "")
                + (found.path("cards").size() > 1
                        ? "\nChoose a card by its number, as in EASEL_DEVICE=webgpu:1 or cuda:0."
                        : "");
    }

    @CommandLine.Command(description = "Downloads a GPU's libraries into the home folder.")
    void install(
            @CommandLine.Parameters(paramLabel = "DEVICE", description = "cuda or webgpu") String device,
            @CommandLine.Option(
                            names = {"-y", "--yes"},
                            description = "Accepts the licences without asking.")
                    boolean yes) {
        if (!LICENCES.containsKey(device)) {
            throw EaselException.badInput(
                    "unknown_name",
                    "There are libraries for `cuda` and `webgpu`, and not for %s.".formatted(Text.quote(device)));
        }
        GpuLibraries libraries = new GpuLibraries(session.environment, device);
        if (!libraries.existForThisSystem()) {
            throw EaselException.badInput(
                    "unsupported",
                    "There is nothing to install for `%s` on this system. On a Mac, WebGPU is built in."
                            .formatted(device));
        }
        Optional<String> obstacle =
                device.equals("cuda") ? new GpuSetup(session.environment).cudaObstacle() : Optional.empty();
        if (obstacle.isPresent()) {
            throw EaselException.badInput(
                    "unsupported",
                    "CUDA cannot be used: %s. Nothing was downloaded. Easel draws on that card with WebGPU."
                            .formatted(obstacle.get()));
        }
        if (!libraries.areInstalled()) {
            session.terminal.say("This downloads %s into %s: %s."
                    .formatted(Text.bytes(libraries.missingBytes()), libraries.folder(), LICENCES.get(device)));
            if (!yes
                    && session.terminal
                            .ask("Go on? [y/N]", false)
                            .filter(answer -> answer.matches("(?i)y(es)?"))
                            .isEmpty()) {
                throw EaselException.badInput(
                        "not_accepted", "Nothing was downloaded. To accept without being asked, add `--yes`.");
            }
            session.environment.home().create();
            libraries.install(session.terminal.asProgress());
        }
        session.terminal.say("Installed. A running service uses them after `easel stop`.");
        run();
    }
}
