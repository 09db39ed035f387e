package dev.easel.backend.library;

import dev.easel.base.Text;
import dev.easel.inference.diffusion.model.ModelFamilies;
import dev.easel.inference.diffusion.model.ModelKind;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * Walks a folder of models, which it never writes to. Names are matched, never joined to a path.
 *
 * @param own whether it is the home's, where a checkpoint's name is its whole path
 */
record ModelFolder(Path root, boolean own) {
    /** How the name of a folder ends while it is being downloaded. */
    static final String UNFINISHED = ".downloading";

    private static final Pattern EXTENSION = Pattern.compile("(?i)\\.(safetensors|sft|ckpt|pt|pth|gguf|onnx)$");
    /** Files that the folder around them names. */
    private static final Pattern NAMELESS =
            Pattern.compile("(?<=.)/(diffusion_pytorch_model(\\.[fb][pf]16)?|pytorch_lora_weights|adapter_model)$");
    /** Forge's and ComfyUI's folders for each kind. */
    private static final Map<String, ModelKind> SHELVES = Map.ofEntries(
            Map.entry("stable-diffusion", ModelKind.CHECKPOINT),
            Map.entry("checkpoints", ModelKind.CHECKPOINT),
            Map.entry("diffusers", ModelKind.CHECKPOINT),
            Map.entry("diffusion_models", ModelKind.CHECKPOINT),
            Map.entry("unet", ModelKind.CHECKPOINT),
            Map.entry("text_encoders", ModelKind.TEXT_ENCODER),
            Map.entry("text_encoder", ModelKind.TEXT_ENCODER),
            Map.entry("clip", ModelKind.TEXT_ENCODER),
            Map.entry("embeddings", ModelKind.EMBEDDING),
            Map.entry("lora", ModelKind.LORA),
            Map.entry("loras", ModelKind.LORA),
            Map.entry("lycoris", ModelKind.LORA),
            Map.entry("vae", ModelKind.VAE),
            Map.entry("vae-taesd", ModelKind.VAE),
            Map.entry("upscale_models", ModelKind.UPSCALER),
            Map.entry("upscalers", ModelKind.UPSCALER),
            Map.entry("esrgan", ModelKind.UPSCALER),
            Map.entry("realesrgan", ModelKind.UPSCALER),
            Map.entry("detectors", ModelKind.DETECTOR),
            Map.entry("adetailer", ModelKind.DETECTOR),
            Map.entry("ultralytics", ModelKind.DETECTOR),
            Map.entry("vae_approx", ModelKind.VAE),
            Map.entry("controlnet", ModelKind.CONTROLNET));

    private static final int DEEPEST = 6;

    /** In the order of their names. Of two files with one name, the safetensors counts, and then the ONNX export. */
    List<Installed> scan() {
        SortedMap<String, Path> found = new TreeMap<>();
        try {
            Files.walkFileTree(root, Set.of(FileVisitOption.FOLLOW_LINKS), DEEPEST, new SimpleFileVisitor<>() {
                @Override
                public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
                    String name = String.valueOf(folder.getFileName());
                    if (name.endsWith(UNFINISHED) || name.equals(".git")) {
                        return FileVisitResult.SKIP_SUBTREE;
                    }
                    if (!(own && folder.equals(root)) && ModelFamilies.isModel(folder)) {
                        found.put(nameOf(folder), folder);
                        return FileVisitResult.SKIP_SUBTREE;
                    }
                    return FileVisitResult.CONTINUE;
                }

                @Override
                public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                    String name = String.valueOf(file.getFileName());
                    // macOS leaves a hidden twin of each file on shared disks.
                    if (EXTENSION.matcher(name).find() && !name.startsWith(".")) {
                        found.merge(nameOf(file), file, (first, second) -> rank(first) > rank(second) ? first : second);
                    }
                    return FileVisitResult.CONTINUE;
                }

                @Override
                public FileVisitResult visitFileFailed(Path file, IOException cause) {
                    return FileVisitResult.CONTINUE;
                }
            });
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return found.entrySet().stream()
                .map(entry -> installed(entry.getKey(), entry.getValue()))
                .toList();
    }

    private static int rank(Path file) {
        return file.toString().endsWith(".safetensors") ? 2 : file.toString().endsWith(".onnx") ? 1 : 0;
    }

    private Installed installed(String longName, Path path) {
        int slash = longName.indexOf('/');
        ModelKind shelf = slash < 0 ? null : SHELVES.get(Text.lower(longName.substring(0, slash)));
        if (shelf != null) {
            return new Installed(
                    own && shelf == ModelKind.CHECKPOINT ? longName : longName.substring(slash + 1),
                    longName,
                    path,
                    shelf);
        }
        // Upscalers, face restorers and embeddings are what such files mostly are.
        ModelKind usual = path.toString().matches("(?i).*\\.(pth?|onnx)") ? ModelKind.OTHER : ModelKind.CHECKPOINT;
        return new Installed(
                longName, longName, path, SHELVES.getOrDefault(Text.lower(String.valueOf(root.getFileName())), usual));
    }

    private String nameOf(Path path) {
        String below = String.valueOf(path.equals(root) ? root.getFileName() : root.relativize(path))
                .replace(File.separatorChar, '/');
        return NAMELESS.matcher(EXTENSION.matcher(below).replaceFirst("")).replaceFirst("");
    }
}
