package dev.easel.language.command;

import static dev.easel.base.Text.quote;
import static java.util.stream.Collectors.joining;

import dev.easel.base.EaselException;
import dev.easel.base.Text;
import java.util.List;
import java.util.stream.Stream;

/** What a command does: the word after {@code img:}. */
public enum Mode {
    DRAW("", "img ...", "Writes a prompt, draws it and audits the picture"),
    PROMPT("p", "img:p ...", "Gives the prompt alone, and a command to paste"),
    RANDOM("r", "img:r [styles]", "Picks a subject by the seed; any text is style"),
    REFINE("refine", "img:refine change", "Revises this chat's last prompt, without drawing"),
    GO("go", "img:go [options]", "Draws this chat's last prompt word for word"),
    AGAIN("again", "img:again [options]", "The last picture's settings with a new seed; options override"),
    EDIT("edit", "img:edit ...", "Repaints the attached or last picture; with a mask, only that part"),
    UPSCALE("up", "img:up [hr=2]", "Enlarges and refines the attached or last picture"),
    DESCRIBE("describe", "img:describe", "Gives a command that would make the attached or last picture"),
    SET("set", "img:set [key=value ...]", "Saves your valves; `key=` clears one; bare, it shows them"),
    MODELS(
            "models",
            "img:models [word]",
            "Lists every engine's models with what they lack, and local LoRAs with their trigger words"),
    PULL("pull", "img:pull source", "Downloads a model from the catalogue, Hugging Face or CivitAI; for admins"),
    HISTORY(
            "history",
            "img:history [words]",
            "Shows your latest pictures from any chat, or searches them by their words and by what they show"),
    CANCEL("cancel", "img:cancel", "Stops your waiting and running jobs"),
    LINK(
            "link",
            "img:link [revoke]",
            "Gives a link that signs you in to Easel's page, once; `revoke` ends all your sessions"),
    HELP("help", "img ? [topic]", "Shows the manual, or one topic"),
    VRAM("vram", "img:vram [free]", "Shows what holds the GPU; `free` clears it, for admins"),
    WORKFLOWS(
            "workflows",
            "img:workflows [name]",
            "Lists ComfyUI workflows, or shows where each option goes in one; `add` stores an attached one, `remove` deletes one"),
    STYLES("styles", "img:styles [words]", "Lists or searches the styles that `stl=` applies"),
    AUDIT("audit", "img:audit [words]", "Scores the attached or last picture, or ranks several"),
    DETAIL("detail", "img:detail [detail=face]", "Draws the faces in the attached or last picture again, larger"),
    SAVE(
            "save",
            "img:save name ...",
            "Stores options, style words and exclusions as a preset, which `use=name` applies"),
    PRESETS(
            "presets",
            "img:presets",
            "Lists your presets and the shared ones; `remove name` deletes one, and an admin's `share name` gives one to everyone"),
    GROUP(
            "group",
            "img:group [name key=value ...]",
            "Shows your groups and today's limits; for admins, it sets a group's valves"),
    CHILDREN(
            "children",
            "img:children [name]",
            "For guardians: lists your children, or shows one's latest pictures and refusals"),
    CONFIRM(
            "confirm",
            "img:confirm [key=value]",
            "For admins: shows a setting that waits since it would delete many pictures, or lets it go ahead"),
    VARY("vary", "img:vary [subtle|strong]", "A variation of the attached or last picture"),
    USAGE(
            "usage",
            "img:usage [2027-01] [csv]",
            "Shows what was spent in a month, and the budgets; for admins, by everyone");

    private final String word;
    private final String usage;
    private final String summary;

    Mode(String word, String usage, String summary) {
        this.word = word;
        this.usage = usage;
        this.summary = summary;
    }

    static Mode named(String typed) {
        String name = Text.lower(typed);
        List<String> known = Stream.of(values())
                .filter(mode -> mode != DRAW)
                .map(Mode::typed)
                .toList();
        return Stream.of(values())
                .filter(mode -> mode.word.equals(name) || mode.id().equals(name) || (mode == HELP && name.equals("?")))
                .findFirst()
                .orElseThrow(() -> EaselException.badInput(
                        "unknown_mode",
                        "%s is not a mode. The modes are %s.%s To draw, put a space after the colon."
                                .formatted(
                                        quote("img:" + typed),
                                        known.stream().map(Text::quote).collect(joining(", ")),
                                        Text.didYouMean("img:" + typed, known))));
    }

    public String id() {
        return Text.lower(name());
    }

    public String typed() {
        return word.isEmpty() ? "img" : "img:" + word;
    }

    public String usage() {
        return usage;
    }

    public String summary() {
        return summary;
    }

    public boolean draws() {
        return this == DRAW || this == RANDOM || this == GO || this == AGAIN || repaints();
    }

    /** Whether it has pictures planned, to draw or only to write their prompt. */
    public boolean isPlanned() {
        return draws() || this == PROMPT || this == REFINE;
    }

    /** Whether its {@code key=value} pairs name valves, and so are left for the valves to check. */
    boolean setsValves() {
        return this == SET || this == GROUP || this == CONFIRM;
    }

    /** Whether it starts from a picture. */
    public boolean repaints() {
        return this == EDIT || this == UPSCALE || this == DETAIL || this == VARY;
    }

    /** Whether it is answered at once, with no LLM, engine or queue. */
    public boolean isInstant() {
        return !isPlanned() && this != DESCRIBE && this != AUDIT && this != PULL;
    }
}
