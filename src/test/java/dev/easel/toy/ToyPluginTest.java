package dev.easel.toy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.easel.settings.option.Plugin;
import dev.easel.testing.TestFiles;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Adds an option and an engine from the test sources alone. Easel is loaded anew, so that other tests do not meet them. */
class ToyPluginTest {
    @TestFactory
    Stream<DynamicTest> aPluginNeedsNoChangeElsewhere(@TempDir Path listing)
            throws IOException, ReflectiveOperationException {
        TestFiles.write(
                listing.resolve("META-INF/services").resolve(Plugin.class.getName()), ToyPlugin.class.getName());
        List<URL> classPath = new ArrayList<>();
        for (String entry :
                (System.getProperty("java.class.path") + File.pathSeparator + listing).split(File.pathSeparator, -1)) {
            classPath.add(Path.of(entry).toUri().toURL());
        }
        URLClassLoader loader = new URLClassLoader(classPath.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        Class<?> type = loader.loadClass(ToyChecks.class.getName());
        Object checks = type.getConstructor().newInstance();
        List<Method> methods = Stream.of(type.getDeclaredMethods())
                .filter(method -> Modifier.isPublic(method.getModifiers()))
                .toList();

        assertThat(methods).isNotEmpty();
        return methods.stream().map(method -> dynamicTest(method.getName(), () -> method.invoke(checks)));
    }
}
