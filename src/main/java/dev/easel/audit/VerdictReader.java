package dev.easel.audit;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.easel.llm.Reply;
import dev.easel.support.EaselException;
import dev.easel.support.Json;
import dev.easel.support.Text;
import dev.langchain4j.model.chat.request.json.JsonArraySchema;
import dev.langchain4j.model.chat.request.json.JsonObjectSchema;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads a vision model's reply. Every answer and rating must be there: a gap is never filled with a guess. */
final class VerdictReader {
    private static final List<String> DEFECTS = List.of("noise", "grain", "melting", "jaggies");

    static final JsonObjectSchema SHAPE = JsonObjectSchema.builder()
            .addProperty(
                    "answers",
                    JsonArraySchema.builder()
                            .items(JsonObjectSchema.builder()
                                    .addIntegerProperty("id")
                                    .addEnumProperty("answer", List.of("yes", "no", "unsure"))
                                    .required("id", "answer")
                                    .build())
                            .build())
            .addIntegerProperty("noise")
            .addIntegerProperty("grain")
            .addIntegerProperty("melting")
            .addIntegerProperty("jaggies")
            .addStringProperty("critique")
            .required("answers", "noise", "grain", "melting", "jaggies", "critique")
            .build();

    private VerdictReader() {}

    static Verdict read(Reply reply, List<Question> questions, String model, boolean strict) {
        JsonNode json =
                reply.objectWith("answers").orElseThrow(() -> unreadable("it is not the JSON that was asked for"));
        List<Verdict.Finding> findings = new ArrayList<>();
        for (Question question : questions) {
            Verdict.Outcome outcome = outcome(json.path("answers"), findings.size() + 1, question);
            boolean orphaned =
                    question.parent() >= 0 && findings.get(question.parent()).outcome() == Verdict.Outcome.FAILED;
            findings.add(new Verdict.Finding(
                    question.text(), question.exclusion(), orphaned ? Verdict.Outcome.FAILED : outcome));
        }
        Map<String, Integer> defects = new LinkedHashMap<>();
        for (String defect : DEFECTS) {
            double rating = Optional.ofNullable(json.findValue(defect))
                    .filter(value -> value.isNumber() || value.isTextual())
                    .map(value -> value.asDouble(-1))
                    .orElse(-1.0);
            if (!(rating >= 0 && rating <= 10)) {
                throw unreadable("it has no rating from 0 to 10 for " + defect);
            }
            defects.put(defect, (int) Math.round(rating));
        }
        return Verdict.of(
                findings, defects, Text.shorten(Text.oneLine(Json.text(json.path("critique"))), 500), model, strict);
    }

    /** Models give the answers as asked, as a bare list, or as an object keyed by number. */
    private static Verdict.Outcome outcome(JsonNode answers, int number, Question question) {
        boolean numbered = answers.isArray() && answers.path(0).has("id");
        JsonNode answer = numbered
                ? Json.items(answers)
                        .filter(item -> item.path("id").asInt() == number)
                        .findFirst()
                        .orElse(MissingNode.getInstance())
                : answers.isArray() ? answers.path(number - 1) : answers.path(String.valueOf(number));
        return switch (Text.lower(Json.text(answer.isObject() ? answer.path("answer") : answer))
                .strip()
                .replaceFirst("(?s)[.,!].*", "")) {
            case "yes", "true" -> question.exclusion() ? Verdict.Outcome.FAILED : Verdict.Outcome.PASSED;
            case "no", "false" -> question.exclusion() ? Verdict.Outcome.PASSED : Verdict.Outcome.FAILED;
            case "unsure", "maybe", "unclear" -> Verdict.Outcome.UNSURE;
            default -> throw unreadable("question " + number + " has no answer");
        };
    }

    private static EaselException unreadable(String why) {
        return EaselException.external(
                "unreadable_verdict",
                "The vision model's verdict is unreadable: " + why
                        + ". Try again, or set `vision_llm` to a stronger model.");
    }
}
