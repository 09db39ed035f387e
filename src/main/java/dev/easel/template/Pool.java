package dev.easel.template;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.stream.Stream;

/** The values of one list or of several, in their files' order and without duplicates. */
final class Pool {
    static final Pool EMPTY = of(Stream.empty());

    private final List<Value> values;
    private final Weights weights;
    private final boolean plain;

    record Value(String text, double weight) {
        /** A line of a list, with its weight in front if it has one. */
        static Value of(String line) {
            Matcher prefix = Weights.PREFIX.matcher(line);
            return prefix.lookingAt()
                    ? new Value(line.substring(prefix.end()).strip(), Double.parseDouble(prefix.group(1)))
                    : new Value(line, 1);
        }
    }

    private Pool(List<Value> values) {
        this.values = values;
        weights = new Weights(values.stream().map(Value::weight).toList());
        plain = values.stream().map(Value::text).allMatch(Marks::isPlain);
    }

    static Pool of(Stream<Value> values) {
        Map<String, Value> distinct = new LinkedHashMap<>();
        values.filter(value -> value.weight > 0).forEachOrdered(value -> distinct.putIfAbsent(value.text, value));
        return new Pool(List.copyOf(distinct.values()));
    }

    static Pool merged(List<Pool> pools) {
        return pools.size() == 1 ? pools.get(0) : of(pools.stream().flatMap(pool -> pool.values.stream()));
    }

    Pool filtered(Predicate<String> test) {
        return new Pool(values.stream().filter(value -> test.test(value.text)).toList());
    }

    String text(int index) {
        return values.get(index).text;
    }

    Weights weights() {
        return weights;
    }

    int size() {
        return values.size();
    }

    boolean isEmpty() {
        return values.isEmpty();
    }

    boolean isPlain() {
        return plain;
    }
}
