package dev.easel.app.service;

import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import dev.easel.data.store.Database;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.language.engine.Engines;
import dev.easel.language.template.Wildcards;
import io.quarkus.arc.Arc;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.time.Clock;

/** The beans that need more than a constructor. */
@Singleton
final class Wiring {
    @Produces
    @Singleton
    static Environment environment() {
        return new Environment(System.getenv());
    }

    @Produces
    @Singleton
    static Clock clock() {
        return Clock.systemUTC();
    }

    @Produces
    @Singleton
    static Secrets secrets(Environment environment) {
        return new Secrets(environment.secretKey());
    }

    @Produces
    @Singleton
    static Database database(Environment environment) {
        return Database.open(environment);
    }

    @Produces
    @Singleton
    static Wildcards wildcards(Environment environment) {
        return new Wildcards(environment.home().wildcards());
    }

    static void close(@Disposes Database database) {
        database.close();
    }

    @Produces
    @Singleton
    static Engines engines() {
        return Engines.create(new EnginePlugin.Services() {
            @Override
            public <T> T get(Class<T> type) {
                return Arc.container().select(type).get();
            }
        });
    }
}
