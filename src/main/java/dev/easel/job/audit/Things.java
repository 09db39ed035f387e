package dev.easel.job.audit;

import dev.easel.base.Text;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Cuts a prompt into the things that it asks for, with no language model: at punctuation, and at some languages' joining words. */
final class Things {
    private static final int MOST = 8;
    private static final String JOINING =
            "(?<!black )and|with|in|inside|on|at|under|beside|next to|near|behind|holding|wearing"
                    + "|und|mit|im|auf|unter|neben|y|con|en|sobre|bajo|et|avec|dans|sur|sous|и|с|со|в|на|под";
    private static final String DENYING = "no|not|without|ohne|keine?n?|sin|sans|без";

    private static final String MARKS = "[,;!?|\\n、，。；]|[.:](?!\\S)";
    private static final Pattern CUT =
            Pattern.compile("(?iU)%s|(?<!\\S)(?:%s)(?!\\S)|(?<!\\S)(?=(?:%s)\\s)".formatted(MARKS, JOINING, DENYING));
    private static final Pattern DENIED = Pattern.compile("(?iU)(?:%s)\\s.*".formatted(DENYING));

    /** Words for how a picture looks. The judge would say of most that it did not find them. */
    private static final Pattern MANNER = Pattern.compile(
            "(?iU)style|stil|стил|风格|light|licht|leucht|ilumin|свет|свещ|光|colou?r|farbe|цвета|色$|detai|detall|детал|细|quality|\\d[dk]\\b"
                    + "|view|sicht|vista|вид |视图|shot|close-?up|totale|plano|план$|景$|realis|cinema|render|focus|masterpiece|\\bart");

    private Things() {}

    /** The first is the subject. What the words deny, as in "without people", is not asked for. */
    static List<String> in(String words) {
        List<String> parts = listed(CUT.splitAsStream(words))
                .filter(part -> !DENIED.matcher(part).matches())
                .toList();
        return Stream.concat(
                        parts.stream().limit(1),
                        parts.stream().skip(1).filter(MANNER.asPredicate().negate()))
                .limit(MOST)
                .toList();
    }

    static List<String> excluded(String exclusions) {
        return listed(Stream.of(exclusions.split(MARKS))).limit(MOST).toList();
    }

    private static Stream<String> listed(Stream<String> parts) {
        return parts.map(Text::oneLine)
                .filter(part -> part.codePoints().anyMatch(Character::isLetter))
                .distinct();
    }
}
