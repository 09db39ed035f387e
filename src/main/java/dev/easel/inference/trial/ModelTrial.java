package dev.easel.inference.trial;

import static dev.easel.base.Text.quote;

import dev.easel.base.EaselException;
import dev.easel.base.Progress;
import dev.easel.base.Text;
import dev.easel.base.Variable;
import dev.easel.base.gpu.Card;
import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.diffusion.model.DiffusionModel;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.Sketch;
import dev.easel.inference.diffusion.pipeline.Edits;
import dev.easel.inference.diffusion.pipeline.PictureRequest;
import dev.easel.inference.diffusion.pipeline.Prompts;
import dev.easel.inference.diffusion.pipeline.Psnr;
import dev.easel.inference.diffusion.sampler.Sampler;
import dev.easel.inference.diffusion.sampler.Sampling;
import dev.easel.inference.diffusion.sampler.Schedule;
import dev.easel.inference.drawing.DrawSpec;
import dev.easel.inference.drawing.DrawTask;
import dev.easel.inference.drawing.ModelSpec;
import dev.easel.inference.worker.Message;
import java.awt.Dimension;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Times someone's own model through the task that draws for the service. */
final class ModelTrial {

    private static final Pattern SIZE = Pattern.compile("([1-9]\\d{1,3})x([1-9]\\d{1,3})");
    private static final int COMPARED_STEPS = 4;

    private final Environment environment;
    private final Progress progress;
    private final GpuSetup gpu;
    private final Optional<Long> freeAtStart;
    private final List<Dimension> sizes = new ArrayList<>();
    private final List<Path> files = new ArrayList<>();
    private final boolean compares;
    private DrawSpec.Narrowest narrowest = DrawSpec.Narrowest.AUTO;
    private final DiffusionModel model;
    private final ModelSpec spec;

    ModelTrial(Environment environment, List<String> arguments, Progress progress) {
        this.environment = environment;
        this.progress = progress;
        gpu = new GpuSetup(environment);
        freeAtStart = free();
        compares = arguments.contains("--compare");
        arguments.stream().filter(argument -> !argument.equals("--compare")).forEach(this::take);
        if (files.isEmpty()) {
            throw EaselException.badInput("no_model", "Name a model's file or folder.");
        }
        model = ModelFamilies.open(files.get(0));
        if (model.vae().isEmpty() && files.size() < 4) {
            throw EaselException.badInput(
                    "no_vae", "That model comes in parts. Name its text encoder, VAE and vocabulary after it.");
        }
        if (sizes.isEmpty()) {
            sizes.add(new Dimension(512, 512));
        }
        // Any CLIP takes sketch's tokens, and time does not depend on what they mean.
        Path tokens =
                Sketch.unpack(environment.home().cache().resolve(Sketch.NAME)).resolve("tokenizer");
        spec = new ModelSpec(
                String.valueOf(files.get(0).getFileName()),
                files.get(0),
                file(1),
                file(3).or(() -> Optional.of(tokens)),
                file(2),
                Optional.empty(),
                List.of(),
                List.of(),
                Map.of(),
                1,
                false);
    }

    private void take(String argument) {
        Matcher size = SIZE.matcher(argument);
        if (size.matches()) {
            sizes.add(new Dimension(Integer.parseInt(size.group(1)), Integer.parseInt(size.group(2))));
        } else if (argument.matches("--fp(16|32)")) {
            narrowest = argument.equals("--fp16") ? DrawSpec.Narrowest.FP16 : DrawSpec.Narrowest.FP32;
        } else if (Files.exists(Path.of(argument))) {
            files.add(Path.of(argument).toAbsolutePath());
        } else {
            throw EaselException.badInput(
                    "no_file", "%s is neither a file nor a size such as 768x512.".formatted(quote(argument)));
        }
    }

    private Optional<Path> file(int index) {
        return files.stream().skip(index).findFirst();
    }

    void run(Consumer<String> say) {
        int steps = model.comesInParts() ? 4 : 20;
        double guidance = model.comesInParts() ? 1 : 7;
        say.accept("%s, %s Euler steps at CFG %s".formatted(spec.name(), steps, (int) guidance));
        DrawTask task = new DrawTask(environment);
        for (Dimension size : sizes) {
            long start = System.nanoTime();
            draw(task, size, steps, guidance);
            long second = System.nanoTime();
            DrawSpec.Result result = draw(task, size, steps, guidance);
            say.accept(String.format(
                    Locale.ROOT,
                    "%sx%s: %.2f s, and %.2f s the first time.%s %s",
                    size.width,
                    size.height,
                    (System.nanoTime() - second) / 1e9,
                    (second - start) / 1e9,
                    freeAtStart
                            .flatMap(
                                    before -> free().map(now -> " %s of the card.".formatted(Text.bytes(before - now))))
                            .orElse(""),
                    String.join(". ", result.notes())));
        }
        if (compares) {
            DrawSpec.Result here = draw(task, sizes.get(0), COMPARED_STEPS, 1);
            task.unload();
            Map<String, String> onCpu = new HashMap<>(environment.variables());
            onCpu.put(Variable.DEVICE.toString(), "cpu");
            DrawSpec.Result there = draw(new DrawTask(new Environment(onCpu)), sizes.get(0), COMPARED_STEPS, 1);
            say.accept(String.format(
                    Locale.ROOT,
                    "In %s steps the picture is %.1f dB PSNR from the CPU's.",
                    COMPARED_STEPS,
                    Math.min(100, Psnr.between(here.picture(), there.picture()))));
        }
    }

    private Optional<Long> free() {
        return gpu.memory().map(Card.Memory::free);
    }

    private DrawSpec.Result draw(DrawTask task, Dimension size, int steps, double guidance) {
        int unit = model.sideUnit();
        PictureRequest picture = new PictureRequest(
                new Prompts("mountains at sunset", "", guidance),
                Math.max(unit, size.width / unit * unit),
                Math.max(unit, size.height / unit * unit),
                new Sampling(1, steps, Sampler.EULER, Schedule.AUTOMATIC),
                Edits.NONE);
        DrawSpec.Room room = new DrawSpec.Room(freeAtStart, Long.MAX_VALUE / 2, 0, narrowest);
        return task.run(
                        Message.of(new DrawTask.Request(
                                new DrawSpec(spec, picture, false, Optional.empty(), room), null, null)),
                        progress)
                .as(DrawSpec.Result.class);
    }
}
