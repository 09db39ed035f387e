package dev.easel.inference.vision;

import com.fasterxml.jackson.databind.JavaType;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.onnx.WeightCache;
import dev.easel.inference.worker.Message;
import dev.easel.inference.worker.WorkerTask;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Runs small networks in the worker. They stay on the CPU, so they need no turn on the GPU. Each class keeps its last file loaded. */
public final class NetworkTask implements WorkerTask {
    private final WeightCache cache;
    private final Map<Class<?>, Slot> slots = new ConcurrentHashMap<>();

    public NetworkTask(Environment environment) {
        cache = new WeightCache(environment.home().cache().resolve("judge"));
    }

    /** @param worker takes the request to an instance of this class */
    public static <Q, A> A ask(
            Class<? extends SmallNetwork<Q, A>> type, Path file, Q question, UnaryOperator<Message> worker) {
        Message request = Message.of(
                Map.of("type", type.getName(), "file", file.toAbsolutePath().toString(), "question", question));
        return worker.apply(request).as(typesOf(type)[1]);
    }

    private static JavaType[] typesOf(Class<?> type) {
        return Json.MAPPER.getTypeFactory().findTypeParameters(Json.MAPPER.constructType(type), SmallNetwork.class);
    }

    @Override
    public Message run(Message request, Progress progress) {
        try {
            Class<?> type = Class.forName(request.json().path("type").asText());
            Object question = new Message(request.json().path("question"), request.attachments()).as(typesOf(type)[0]);
            Path file = Path.of(request.json().path("file").asText());
            return Message.of(slots.computeIfAbsent(type, Slot::new).answer(file, question, progress));
        } catch (ReflectiveOperationException e) {
            throw e.getCause() instanceof EaselException known ? known : new IllegalStateException(e);
        }
    }

    private final class Slot {
        private final Class<?> type;
        private final Networks networks = new Networks(cache);
        private String stamp = "";
        private @Nullable SmallNetwork<Object, Object> network;

        Slot(Class<?> type) {
            this.type = type;
        }

        @SuppressWarnings("unchecked") // The question was read as the type that the class declares.
        synchronized Object answer(Path file, Object question, Progress progress) throws ReflectiveOperationException {
            String wanted = file + " " + file.toFile().lastModified();
            if (network == null || !stamp.equals(wanted)) {
                networks.close();
                network = (SmallNetwork<Object, Object>)
                        type.getConstructor(Path.class).newInstance(file);
                stamp = wanted;
            }
            return network.answer(question, new Runner(networks, progress));
        }
    }
}
