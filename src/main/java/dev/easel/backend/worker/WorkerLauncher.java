package dev.easel.backend.worker;

import static java.util.stream.Collectors.joining;

import dev.easel.base.gpu.GpuSetup;
import dev.easel.base.home.Environment;
import dev.easel.inference.worker.WorkerFolder;
import dev.easel.inference.worker.WorkerMain;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jboss.logging.Logger;

/** Starts the worker's JVM: the service's Java and options, with few of its jars, at a lower priority. */
final class WorkerLauncher {
    /** Agents and remote management listen on ports, and two processes must not write one log. */
    private static final Pattern SERVICE_ONLY = Pattern.compile(
            "-(agent|javaagent|Xrun|Xlog|Dcom\\.sun\\.management|Djava\\.util\\.logging|XX:StartFlightRecording|XX:SharedArchiveFile).*");

    /** What they held is among the service's options, so it is filtered and passed on with those. */
    private static final List<String> OPTION_VARIABLES =
            List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS");

    /** Easel's own jar, and the libraries of the code that runs in the worker. */
    private static final Pattern NEEDED = Pattern.compile(
            "^easel|onnxruntime|protobuf-java|(?<!party-)jackson-(core|databind|annotations|datatype-jdk8)-|commons-(math3|text|lang3)|chardet");

    private static final boolean WINDOWS = System.getProperty("os.name").startsWith("Windows");

    private WorkerLauncher() {}

    static Path crashReport(Environment environment) {
        return environment.home().cache().resolve("worker-crash.log");
    }

    static Process start(Environment environment, WorkerFolder folder) throws IOException {
        GpuSetup gpu = new GpuSetup(environment);
        // In a file, since an option may hold a proxy's password and every user can read a command line.
        Files.writeString(
                folder.jvmOptions(),
                Stream.concat(options(environment, folder), Stream.of("-cp", classPath(gpu)))
                        .map(WorkerLauncher::quoted)
                        .collect(joining("\n")),
                Charset.forName(System.getProperty("sun.jnu.encoding")));

        List<String> command = new ArrayList<>();
        nice().ifPresent(nice -> command.addAll(List.of(nice, "-n", "5")));
        command.addAll(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + folder.jvmOptions(),
                WorkerMain.class.getName(),
                folder.path().toString()));
        ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
        builder.environment().putAll(environment.variables());
        builder.environment().keySet().removeAll(OPTION_VARIABLES);
        builder.environment().putAll(gpu.workerVariables());
        // Mesa's Vulkan layer prints an error without one.
        builder.environment().putIfAbsent("XDG_RUNTIME_DIR", folder.path().toString());
        Process process = builder.start();
        process.getOutputStream().close();
        if (WINDOWS) {
            lowerOnWindows(process);
        }
        return process;
    }

    private static Stream<String> options(Environment environment, WorkerFolder folder) {
        return Stream.concat(
                ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                        .filter(option -> option.startsWith("-")
                                && !SERVICE_ONLY.matcher(option).matches()),
                Stream.of(
                        "-Djava.awt.headless=true",
                        "-Djava.io.tmpdir=" + folder.path(),
                        "-Djava.util.logging.SimpleFormatter.format=%5$s%6$s%n",
                        "-XX:-UsePerfData",
                        "-XX:-CreateCoredumpOnCrash",
                        "-XX:ErrorFile=" + crashReport(environment).toString().replace("%", "%%")));
    }

    private static String quoted(String option) {
        return '"' + option.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
    }

    private static String classPath(GpuSetup gpu) {
        return Stream.concat(gpu.cudaJar().stream().map(Path::toString), ownClassPath())
                .filter(WorkerLauncher::isNeeded)
                .collect(joining(File.pathSeparator));
    }

    static boolean isNeeded(String entry) {
        return !entry.endsWith(".jar")
                || NEEDED.matcher(new File(entry).getName()).find();
    }

    /** Quarkus loads the package's classes by itself, so its class path names only its own starter. */
    private static Stream<String> ownClassPath() {
        String own = System.getProperty("java.class.path");
        return own.endsWith("quarkus-run.jar")
                ? Stream.of("app", "lib/main", "lib/boot")
                        .map(Path.of(own).toAbsolutePath()::resolveSibling)
                        .flatMap(jars -> Stream.ofNullable(jars.toFile().listFiles()))
                        .flatMap(Stream::of)
                        .map(File::toString)
                : Stream.of(own.split(File.pathSeparator, -1));
    }

    private static Optional<String> nice() {
        return Stream.of("/usr/bin/nice", "/bin/nice", "/run/current-system/sw/bin/nice")
                .filter(path -> !WINDOWS && new File(path).canExecute())
                .findFirst();
    }

    private static void lowerOnWindows(Process process) {
        try {
            new ProcessBuilder(
                            "powershell",
                            "-NoProfile",
                            "-Command",
                            "(Get-Process -Id %s).PriorityClass = 'BelowNormal'".formatted(process.pid()))
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
        } catch (IOException e) {
            Logger.getLogger(WorkerLauncher.class)
                    .warnf("The worker runs at the service's priority: %s", e.getMessage());
        }
    }
}
