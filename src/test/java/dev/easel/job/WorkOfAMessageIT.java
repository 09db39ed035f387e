package dev.easel.job;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jdi.Bootstrap;
import com.sun.jdi.IncompatibleThreadStateException;
import com.sun.jdi.Method;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.AttachingConnector;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.event.BreakpointEvent;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.request.BreakpointRequest;
import com.sun.jdi.request.EventRequest;
import dev.easel.job.search.Indexer;
import dev.easel.language.command.CommandParser;
import dev.easel.language.plan.Planner;
import dev.easel.settings.valves.ModelData;
import dev.easel.settings.valves.ValveFiles;
import dev.easel.testing.Child;
import dev.easel.testing.FakeEngines;
import dev.easel.testing.RunningEasel;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

/** Counts what the service does for one message, with a debugger's breakpoints. */
class WorkOfAMessageIT {
    private final Map<String, Integer> calls = new ConcurrentHashMap<>();

    @Test
    void aMessageIsParsedAndTheCatalogueReadOnce() throws Exception {
        String port = String.valueOf(Child.freePort());
        Map<String, String> debugged = Map.of(
                "JDK_JAVA_OPTIONS", "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:" + port);
        try (FakeEngines engine = new FakeEngines();
                RunningEasel easel = new RunningEasel(RunningEasel.merged(engine.settings(), debugged))) {
            String model = easel.chat("user", "img ge=f -p -a a hare")
                    .citation("DETAILS")
                    .replaceFirst("(?s).* mdl=(\\S+).*", "$1");

            VirtualMachine service = attach(port);
            watch(service, CommandParser.class, "parse");
            watch(service, ValveFiles.class, "models");
            watch(service, ModelData.class, "<init>");
            watch(service, Planner.class, "plan");
            new Thread(() -> count(service, "-p -a n=2 a fox")).start();

            for (String options : List.of("ge=f mdl=" + model, "mdl=sketch sz=16 stp=1")) {
                calls.clear();
                assertThat(easel.chat("user", "img %s -p -a n=2 a fox".formatted(options))
                                .pngs())
                        .hasSize(2);
                assertThat(calls)
                        .as(options)
                        .isEqualTo(Map.of("CommandParser.parse", 1, "ValveFiles.models", 1, "Planner.plan", 1));
            }
        }
    }

    private static VirtualMachine attach(String port) throws Exception {
        AttachingConnector socket = Bootstrap.virtualMachineManager().attachingConnectors().stream()
                .filter(connector -> connector.name().endsWith("SocketAttach"))
                .findFirst()
                .orElseThrow();
        Map<String, Connector.Argument> address = socket.defaultArguments();
        address.get("hostname").setValue("127.0.0.1");
        address.get("port").setValue(port);
        return socket.attach(address);
    }

    /** Of overloads, the one with most parameters, which the others call. */
    private static void watch(VirtualMachine service, Class<?> type, String name) {
        Method method = Collections.max(
                service.classesByName(type.getName()).get(0).methodsByName(name),
                Comparator.comparing(overload -> overload.argumentTypeNames().size()));
        BreakpointRequest request = service.eventRequestManager().createBreakpointRequest(method.location());
        request.setSuspendPolicy(EventRequest.SUSPEND_EVENT_THREAD);
        request.enable();
    }

    /** The indexer looks for its model whenever the service is idle, which is no work of the message. */
    private static boolean isIndexing(BreakpointEvent hit) throws IncompatibleThreadStateException {
        return hit.thread().frames().stream()
                .anyMatch(frame -> frame.location().declaringType().name().equals(Indexer.class.getName()));
    }

    /** Parsing counts for the message alone: a command that Easel writes is parsed to check it. */
    private void count(VirtualMachine service, String message) {
        try {
            while (true) {
                EventSet events = service.eventQueue().remove();
                for (Event event : events) {
                    if (event instanceof BreakpointEvent hit && !isIndexing(hit)) {
                        String name = hit.location().method().toString().replaceAll("\\(.*|^[a-z.]+", "");
                        if (!name.endsWith("parse")
                                || hit.thread()
                                        .frame(0)
                                        .getArgumentValues()
                                        .toString()
                                        .contains(message)) {
                            calls.merge(name, 1, Integer::sum);
                        }
                    }
                }
                events.resume();
            }
        } catch (Exception serviceHasEnded) {
            calls.clear();
        }
    }
}
