package dev.easel.settings.valves;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.Text;
import dev.easel.settings.option.ValueType;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Valves as JSON: flat objects of values, and their schema. */
public final class ValveJson {
    private ValveJson() {}

    /** Forms send numbers as text and lists as arrays; here everything becomes text, and null becomes empty. */
    public static Map<String, String> read(JsonNode object) {
        if (!object.isObject()) {
            throw EaselException.badInput(
                    "bad_request", "Valves are pairs of name and value, as in `{\"steps\": 30}`.");
        }
        Map<String, String> values = new LinkedHashMap<>();
        object.properties().forEach(pair -> {
            JsonNode value = pair.getValue();
            values.put(
                    pair.getKey(),
                    value.isArray()
                            ? Json.items(value).map(ValveJson::text).collect(joining(", "))
                            : value.isObject() ? value.toString() : text(value));
        });
        return values;
    }

    /** Java would write 0.0001 with an exponent, which no valve takes. */
    private static String text(JsonNode value) {
        return value.isFloatingPointNumber()
                        && Double.isFinite(value.asDouble())
                        && value.asText().contains("E")
                ? Text.number(value.asDouble())
                : Json.text(value);
    }

    public static ObjectNode values(Valves valves, List<Valve<?>> which) {
        ObjectNode object = Json.object();
        which.forEach(valve -> object.set(valve.name(), typed(valve, valves.shown(valve))));
        return object;
    }

    public record Layered(String name, JsonNode value, String layer) {}

    public static List<Layered> withLayers(Valves valves, List<Valve<?>> which) {
        return which.stream()
                .map(valve -> new Layered(
                        valve.name(),
                        typed(valve, valves.shown(valve)),
                        valves.layerOf(valve).label()))
                .toList();
    }

    public static ObjectNode schema(List<Valve<?>> which) {
        ObjectNode schema = Json.object().put("title", "Valves").put("type", "object");
        ObjectNode properties = schema.putObject("properties");
        for (Valve<?> valve : which) {
            ObjectNode property = properties
                    .putObject(valve.name())
                    .put("title", valve.name())
                    .put("description", valve.summary());
            property.put(
                    "type",
                    switch (valve.type().shape()) {
                        case SWITCH -> "boolean";
                        case INTEGER -> "integer";
                        case NUMBER -> "number";
                        case CHOICE, TEXT, SECRET -> "string";
                    });
            property.set("default", typed(valve, valve.defaultText()));
            if (valve.type().shape() == ValueType.Shape.CHOICE) {
                valve.type().names().forEach(property.putArray("enum")::add);
            }
            if (valve.type().isSecret()) {
                property.put("format", "password");
            }
        }
        return schema;
    }

    private static JsonNode typed(Valve<?> valve, Optional<String> text) {
        return text.map(value -> switch (valve.type().shape()) {
                    case SWITCH -> Json.tree(value.equals("on"));
                    case INTEGER, NUMBER -> Json.parse(value);
                    case CHOICE, TEXT, SECRET -> Json.tree(value);
                })
                .orElse(Json.MAPPER.nullNode());
    }
}
