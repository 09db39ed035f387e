package dev.easel.inference.device;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.gpu.Card;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.onnx.Device;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import java.util.Optional;

/** Tries every kind of device, for {@code easel devices}. */
public final class DeviceList implements WorkerTask {
    private final Environment environment;

    public DeviceList(Environment environment) {
        this.environment = environment;
    }

    @Override
    public Message run(Message request, Progress progress) {
        GpuSetup setup = new GpuSetup(environment);
        DeviceChoice chosen = DeviceChoice.of(environment, progress);
        ObjectNode json = Json.object().put("problem", setup.mistake().orElse(null));
        ArrayNode devices = json.putArray("devices");
        for (Device gpu : Device.gpus()) {
            DeviceChoice tried = gpu == chosen.device() ? chosen : tryOut(gpu, setup, progress);
            add(devices, gpu, tried.device() == gpu, chosen)
                    .put(
                            "detail",
                            tried.device() == gpu
                                    ? tried.summary()
                                    : tried.obstacle().orElseThrow());
        }
        add(devices, Device.CPU, true, chosen)
                .put("detail", Runtime.getRuntime().availableProcessors() + " threads");
        ArrayNode cards = json.putArray("cards");
        for (Card card : setup.cards()) {
            cards.addObject()
                    .put("name", card.name())
                    .put("driver", card.driver())
                    .put("total", card.memory().map(Card.Memory::total).orElse(null))
                    .put("free", card.memory().map(Card.Memory::free).orElse(null));
        }
        return new Message(json);
    }

    private DeviceChoice tryOut(Device gpu, GpuSetup setup, Progress progress) {
        return gpu == Device.WEBGPU
                        && !setup.hasHardware()
                        && !setup.kind().equals("webgpu")
                        && DeviceChoice.plugin(gpu, environment).isEmpty()
                ? new DeviceChoice(Device.CPU, Optional.of("No GPU was found in /dev/dri"))
                : DeviceChoice.tryOut(gpu, environment, progress);
    }

    private static ObjectNode add(ArrayNode devices, Device device, boolean usable, DeviceChoice chosen) {
        return devices.addObject()
                .put("name", DeviceChoice.idOf(device))
                .put("usable", usable)
                .put("chosen", device == chosen.device());
    }
}
