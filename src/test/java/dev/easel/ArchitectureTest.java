package dev.easel;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaAccess.Predicates.targetOwner;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.assignableTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.conditions.ArchConditions.be;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noMembers;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.easel.backend.gpu.Gpu;
import dev.easel.backend.gpu.GpuEngine;
import dev.easel.backend.llm.LlmServer;
import dev.easel.backend.worker.Worker;
import dev.easel.inference.diffusion.pipeline.Pipeline;
import dev.easel.inference.drawing.ModelAssembler;
import dev.easel.inference.onnx.Network;
import dev.easel.inference.onnx.Networks;
import dev.easel.inference.worker.WorkerTask;
import dev.easel.language.engine.EnginePlugin;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.WebSocketClient;
import java.net.URL;
import java.net.URLConnection;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.easel");

    /** From the top. */
    private static final List<String> GROUPS =
            List.of("app", "job", "backend", "language", "settings", "data", "inference", "base");

    /** Those packages of {@code dev.easel}, and all below them. */
    private static DescribedPredicate<JavaClass> in(String... packages) {
        return resideInAnyPackage(
                Stream.of(packages).map(name -> "dev.easel." + name + "..").toArray(String[]::new));
    }

    private static void forbid(DescribedPredicate<JavaClass> users, DescribedPredicate<JavaClass> used) {
        noClasses().that(users).should().dependOnClassesThat(used).check(SOURCE);
    }

    private static void allowOnly(DescribedPredicate<JavaClass> users, DescribedPredicate<JavaClass> used) {
        forbid(users, resideInAPackage("dev.easel..").and(not(used)));
    }

    @Test
    void aGroupUsesOnlyThoseBelowIt() {
        classes().should(be(in(GROUPS.toArray(String[]::new)))).check(SOURCE);
        for (int group = 0; group < GROUPS.size(); group++) {
            allowOnly(
                    in(GROUPS.get(group)),
                    in(GROUPS.subList(group, GROUPS.size()).toArray(String[]::new)));
        }
    }

    @Test
    void noPackagesFormACycle() {
        slices().matching("dev.easel.(**)").should().beFreeOfCycles().check(SOURCE);
    }

    @Test
    void nothingIsDeprecated() {
        noClasses().should().beAnnotatedWith(Deprecated.class).check(SOURCE);
        noMembers().should().beAnnotatedWith(Deprecated.class).check(SOURCE);
    }

    @Test
    void noTwoTopLevelTypesShareAName() {
        assertThat(SOURCE.stream()
                        .filter(JavaClass::isTopLevelClass)
                        .map(JavaClass::getSimpleName)
                        .filter(name -> !name.equals("package-info")))
                .doesNotHaveDuplicates();
    }

    @Test
    void parsersAndArithmeticImportNoFramework() {
        forbid(
                in(
                        "language.command",
                        "language.template",
                        "language.plan",
                        "settings.option",
                        "settings.syntax",
                        "inference",
                        "base",
                        "app.cli"),
                resideInAnyPackage("jakarta..", "io.quarkus..", "io.vertx..", "io.smallrye..", "org.jboss.."));
    }

    /** The terminal has Java's own, which starts faster. */
    @Test
    void theServiceHasOneHttpClient() {
        DescribedPredicate<JavaClass> service = not(in("app.cli"));
        forbid(
                service,
                resideInAnyPackage(
                                "java.net.http..",
                                "..vertx.ext.web.client..",
                                "dev.langchain4j.http.client.jdk..",
                                "software.amazon.awssdk.http.*")
                        .or(assignableTo(URLConnection.class))
                        .or(assignableTo(URL.class)));
        forbid(
                resideInAPackage("dev.easel..").and(not(nameMatching(".*\\.http\\.Web(\\$.*)?"))),
                assignableTo(HttpClient.class).or(assignableTo(WebSocketClient.class)));
    }

    @Test
    void noLibrarysInternalsAreUsed() {
        forbid(resideInAPackage("dev.easel.."), resideInAPackage("dev.langchain4j.internal.."));
    }

    @Test
    void theNetworksKnowNothingOfTheWorkerOrTheHomeFolder() {
        DescribedPredicate<JavaClass> networks = in("inference.diffusion", "inference.onnx", "inference.weights");
        allowOnly(networks, networks.or(resideInAnyPackage("dev.easel.base", "dev.easel.base.picture")));
    }

    /** A model family is any package of {@code diffusion} but those listed. */
    @Test
    void samplersEditingLorasAndTheLoaderKnowNoModelFamily() {
        DescribedPredicate<JavaClass> family = in("inference.diffusion")
                .and(not(
                        resideInAPackage("..diffusion.(device|lora|model|network|pipeline|sampler|text|transformer)")));
        forbid(not(family), family);
    }

    @Test
    void nothingBelowTheAppKnowsAParticularEngine() {
        for (EnginePlugin plugin : EnginePlugin.all()) {
            DescribedPredicate<JavaClass> own =
                    resideInAPackage(plugin.getClass().getPackageName() + "..");
            forbid(not(own.or(in("app"))), own);
        }
    }

    @Test
    void theWorkerKnowsNoTask() {
        allowOnly(in("inference.worker", "backend.worker"), in("inference.worker", "backend.worker", "base"));
    }

    @Test
    void allThatTheWorkerRunsLiesInInferenceAndBase() {
        classes().that().implement(WorkerTask.class).should(be(in("inference"))).check(SOURCE);
        forbid(
                in("inference", "base"),
                resideInAnyPackage("java.sql..", "org.jdbi..", "java.net.http..", "dev.langchain4j..", "picocli.."));
    }

    @Test
    void theServiceLoadsNoNetworkAndDrawsNothing() {
        forbid(
                not(in("inference")),
                resideInAPackage("ai.onnxruntime..")
                        .or(belongToAnyOf(Network.class, Networks.class, Pipeline.class, ModelAssembler.class)));
    }

    @Test
    void onlyTheOwnerOfAGpuUnloads() {
        noClasses()
                .that(not(belongToAnyOf(Gpu.class)))
                .should()
                .accessTargetWhere(target(name("release").or(name("unload")))
                        .and(targetOwner(assignableTo(GpuEngine.class).or(assignableTo(LlmServer.class)))))
                .check(SOURCE);
        noClasses()
                .that(not(assignableTo(GpuEngine.class)))
                .should()
                .callMethod(Worker.class, "release")
                .check(SOURCE.that(not(belongToAnyOf(Worker.class))));
    }

    @Test
    void theCatalogueIsReadInOnePlace() {
        noClasses()
                .that(not(belongToAnyOf(ValveFiles.class)))
                .should()
                .callConstructor(ModelData.class, ValveFiles.class)
                .check(SOURCE);
    }

    @Test
    void templatesKnowNothingOfTheRest() {
        DescribedPredicate<JavaClass> templates = in("language.template", "settings.syntax");
        allowOnly(templates, templates.or(resideInAPackage("dev.easel.base")));
    }

    @Test
    void interfacesReachEnginesAndLlmsOnlyThroughJobs() {
        forbid(
                in("app.chat", "app.api", "app.cli", "app.mcp"),
                in("backend.engine", "backend.llm", "inference.diffusion", "inference.onnx", "inference.weights"));
    }
}
