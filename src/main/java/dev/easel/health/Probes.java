package dev.easel.health;

import dev.easel.store.Database;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;
import org.eclipse.microprofile.health.Readiness;

/** For a load balancer or a supervisor. Back ends are left out: restarting Easel would not mend them. */
@Singleton
final class Probes {
    @Produces
    @Singleton
    @Readiness
    HealthCheck database(Database database) {
        return () ->
                HealthCheckResponse.named("database").status(database.answers()).build();
    }

    @Produces
    @Singleton
    @Liveness
    HealthCheck threads() {
        return () -> HealthCheckResponse.named("no deadlock")
                .status(java.lang.management.ManagementFactory.getThreadMXBean().findDeadlockedThreads() == null)
                .build();
    }
}
