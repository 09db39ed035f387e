package dev.easel.journey;

import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.support.TypeBasedParameterResolver;

/** Starts one {@link Journey} for all classes of steps, resets it before each step, and photographs a failed one. */
final class JourneyExtension extends TypeBasedParameterResolver<Journey>
        implements BeforeEachCallback, AfterEachCallback {
    @Override
    public Journey resolveParameter(ParameterContext parameter, ExtensionContext context) {
        return journeyOf(context);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        journeyOf(context).reset();
    }

    @Override
    public void afterEach(ExtensionContext context) {
        if (context.getExecutionException().isPresent()) {
            String step = context.getRequiredTestMethod().getName() + context.getDisplayName();
            journeyOf(context).screenshots("failed-" + step.replaceAll("\\W", ""));
        }
    }

    private static Journey journeyOf(ExtensionContext context) {
        return context.getRoot().getStore(ExtensionContext.Namespace.GLOBAL).computeIfAbsent(Journey.class);
    }
}
