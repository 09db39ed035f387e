package dev.easel.app.service;

import dev.easel.app.cluster.Membership;
import dev.easel.app.signin.OpenIdProvider;
import dev.easel.base.EaselException;
import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.HomeLock;
import dev.easel.base.home.Proxies;
import dev.easel.base.home.RunningService;
import dev.easel.job.Jobs;
import dev.easel.settings.valves.ValveService;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.QuarkusApplication;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.runtime.annotations.QuarkusMain;
import jakarta.enterprise.event.Observes;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.eclipse.microprofile.config.ConfigProvider;
import org.jboss.logging.Logger;

/** Starts the service, or says in a line why it cannot start. */
@QuarkusMain
public final class Service implements QuarkusApplication {
    private static final Logger LOG = Logger.getLogger(Service.class);

    private final Environment environment;
    private final ValveService valves;
    private final Jobs jobs;

    Service(Environment environment, ValveService valves, Jobs jobs) {
        this.environment = environment;
        this.valves = valves;
        this.jobs = jobs;
    }

    public static void main(String... arguments) throws IOException {
        System.setProperty("java.awt.headless", "true");
        try {
            Environment environment = new Environment(System.getenv());
            Variable.all().forEach(environment::find);
            ValveService.checkBeforeStart(environment);
            OpenIdProvider.of(environment)
                    .ifPresent(provider -> new Proxies(environment).forUrl(URI.create(provider.issuer())));
            try (HomeLock ignored = new HomeLock(environment.home())) {
                Membership.check(environment);
                Quarkus.run(Service.class, arguments);
            }
        } catch (EaselException e) {
            System.err.println(e.getMessage());
            System.exit(e.code().equals("running") ? RunningService.EXIT_ALREADY_RUNNING : 1);
        }
    }

    void recover(@Observes StartupEvent start) {
        jobs.start();
    }

    /** Before the HTTP server stops, so that waiting chats can be told. */
    void drain(@Observes io.quarkus.runtime.ShutdownDelayInitiatedEvent stop) throws InterruptedException {
        jobs.stop();
    }

    @Override
    public int run(String... arguments) throws IOException {
        String host = environment.value(Variable.HOST).replaceFirst("^(0\\.0\\.0\\.0|::)$", "127.0.0.1");
        String url = "http://%s:%s"
                .formatted(
                        host.contains(":") ? "[" + host + "]" : host,
                        ConfigProvider.getConfig().getValue("quarkus.http.port", String.class));
        Files.createDirectories(environment.home().models());
        Files.createDirectories(environment.home().workflows());
        valves.forServer().problems().forEach(LOG::warn);
        RunningService.announce(environment, url);
        LOG.infof(
                "Easel is ready at %s/v1. Its home folder is %s",
                url, environment.home().folder());
        exitOnRequest(
                environment.home().stopRequest(ProcessHandle.current().pid()).toFile());
        Quarkus.waitForExit();
        return 0;
    }

    /** See {@link RunningService#askToStop}. */
    private static void exitOnRequest(File request) {
        if (request.delete()) {
            Quarkus.asyncExit();
        } else {
            CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run)
                    .execute(() -> exitOnRequest(request));
        }
    }
}
