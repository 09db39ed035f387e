package dev.easel.inference.trial;

import dev.easel.base.Cancellation;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Progress;
import dev.easel.base.home.Environment;
import dev.easel.inference.device.SelfCheckTask;
import dev.easel.inference.worker.Message;
import java.util.List;

/** The commands of {@code easel-worker}. */
public final class TrialMain {

    private static final String USAGE = """
            easel-worker selfcheck
              Compares each operator, and a small picture, between the GPU and the CPU.
            easel-worker benchmark MODEL [TEXT_ENCODER VAE VOCABULARY] [WIDTHxHEIGHT...] [--fp16|--fp32] [--compare]
              Times that model at each size. --compare also draws a short picture on the CPU.""";

    private TrialMain() {}

    public static void main(String... arguments) {
        int status;
        try {
            status = run(List.of(arguments), new Environment(System.getenv()));
        } catch (EaselException e) {
            System.err.println(e.getMessage());
            status = 1;
        }
        // Closing ONNX Runtime while a model is loaded can crash.
        Runtime.getRuntime().halt(status);
    }

    private static int run(List<String> arguments, Environment environment) {
        if (arguments.equals(List.of("selfcheck"))) {
            SelfCheckTask.Result result = new SelfCheckTask(environment)
                    .run(new Message(Json.object()), new Warnings())
                    .as(SelfCheckTask.Result.class);
            System.out.println(result.detail());
            return result.well() ? 0 : 1;
        }
        if (arguments.size() > 1 && arguments.get(0).equals("benchmark")) {
            new ModelTrial(environment, arguments.subList(1, arguments.size()), new Warnings())
                    .run(System.out::println);
            return 0;
        }
        System.err.println(USAGE);
        return 2;
    }

    private record Warnings(Cancellation cancellation) implements Progress {
        Warnings() {
            this(new Cancellation());
        }

        @Override
        public void status(String text) {}

        @Override
        public void step(String activity, long done, long total) {}

        @Override
        public void warn(String text) {
            System.err.println("Warning: " + text);
        }
    }
}
