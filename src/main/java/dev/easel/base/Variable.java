package dev.easel.base;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The table of environment variables, from which their page in the docs is written. Valves have variables too. */
public final class Variable<T> {
    private static final List<Variable<?>> ALL = new ArrayList<>();

    public static final Variable<Path> HOME =
            path("EASEL_HOME", "all state. By default `~/.local/share/easel`, or the data folder of macOS or Windows");
    public static final Variable<String> HOST = text("EASEL_HOST", "127.0.0.1", "where the service listens");
    public static final Variable<Integer> PORT = new Variable<>(
            "EASEL_PORT",
            "9099",
            "its port",
            "a number up to 65535",
            typed -> (typed.matches("\\d{1,5}") && Integer.parseInt(typed) <= 65_535) ? Integer.valueOf(typed) : null);
    public static final Variable<String> PUBLIC_URL =
            text("EASEL_PUBLIC_URL", "", "the address in links, instead of the request's own");
    public static final Variable<String> API_KEY =
            text("EASEL_API_KEY", "", "the service key; else made at the first start");
    public static final Variable<String> SECRET_KEY =
            text("EASEL_SECRET_KEY", "", "encrypts saved keys, and signs links; else made at the first start");
    public static final Variable<String> USER_JWT_SECRET =
            text("EASEL_USER_JWT_SECRET", "", "verifies Open WebUI's user token");
    public static final Variable<Boolean> OFFLINE =
            flag("EASEL_OFFLINE", "off", "no downloads, and no back end's usual address");
    public static final Variable<Path> VALVES_DIR =
            path("EASEL_VALVES_DIR", "the folder of valve files, instead of the checkout's `valves/`");
    public static final Variable<String> REMOTE = text("EASEL_REMOTE", "", "the service that the terminal uses");

    public static final Variable<String> DEVICE =
            text("EASEL_DEVICE", "auto", "`cuda`, `webgpu` or `cpu`, for the local engine");
    public static final Variable<String> VRAM_GB =
            text("EASEL_VRAM_GB", "", "the most that Easel may take of the card");
    public static final Variable<Path> WEBGPU_LIBRARY =
            path("EASEL_WEBGPU_LIBRARY", "ONNX Runtime's WebGPU plugin, in place of the download");
    public static final Variable<String> PYPI_URL =
            text("EASEL_PYPI_URL", "https://pypi.org/simple", "where GPU libraries come from");
    public static final Variable<String> MAVEN_URL =
            text("EASEL_MAVEN_URL", "https://repo.maven.apache.org/maven2", "the same, for the CUDA jar");
    public static final Variable<Path> ORT_PROFILE = path("EASEL_ORT_PROFILE", "a folder for ONNX Runtime's profiles");

    public static final Variable<String> DB_URL =
            text("EASEL_DB_URL", "", "`postgresql://user:password@host:5432/easel`, or a JDBC URL. It must exist");
    public static final Variable<String> DB_USER = text("EASEL_DB_USER", "", "instead of the one in the URL");
    public static final Variable<String> DB_PASSWORD = text("EASEL_DB_PASSWORD", "", "the same");
    public static final Variable<String> S3_BUCKET =
            text("EASEL_S3_BUCKET", "", "holds the pictures; made if it is missing");
    public static final Variable<String> S3_ACCESS_KEY = text("EASEL_S3_ACCESS_KEY", "", "the bucket's only login");
    public static final Variable<String> S3_SECRET_KEY = text("EASEL_S3_SECRET_KEY", "", "its secret");
    public static final Variable<String> S3_ENDPOINT =
            text("EASEL_S3_ENDPOINT", "", "for a server other than Amazon's; needed with `EASEL_OFFLINE`");
    public static final Variable<String> S3_REGION = text("EASEL_S3_REGION", "us-east-1", "the bucket's region");
    public static final Variable<String> S3_PREFIX = text("EASEL_S3_PREFIX", "images/", "starts each file's name");
    public static final Variable<String> NODE_ENGINES =
            text("EASEL_NODE_ENGINES", "", "the engines whose jobs this node takes, or `none`");
    public static final Variable<String> NODE_ID = text("EASEL_NODE_ID", "", "sets a node apart; else `node.id`");
    public static final Variable<String> OLD_SECRET_KEY =
            text("EASEL_OLD_SECRET_KEY", "", "for `./easel migrate`, the key of the saved keys");

    public static final Variable<String> OIDC_ISSUER =
            text("EASEL_OIDC_ISSUER", "", "`google`, or the provider's address or discovery document");
    public static final Variable<String> OIDC_CLIENT_ID = text("EASEL_OIDC_CLIENT_ID", "", "Easel's id there");
    public static final Variable<String> OIDC_CLIENT_SECRET =
            text("EASEL_OIDC_CLIENT_SECRET", "", "a public client has none");
    public static final Variable<String> OIDC_ALLOWED = text(
            "EASEL_OIDC_ALLOWED",
            "",
            "addresses, domains and `group:NAME` that may sign in. `*` is everyone whom the provider lets through, and is refused for Google");
    public static final Variable<String> OIDC_ADMINS = text(
            "EASEL_OIDC_ADMINS", "", "addresses and `group:NAME` that are admins. A role in Open WebUI does not count");
    public static final Variable<Boolean> OIDC_TRUST_EMAIL = flag(
            "EASEL_OIDC_TRUST_EMAIL",
            "off",
            "counts every address as verified. Only where people cannot choose theirs");
    public static final Variable<String> OIDC_NAME =
            text("EASEL_OIDC_NAME", "", "the name on the button, instead of the provider's host");
    public static final Variable<String> OIDC_SCOPES =
            text("EASEL_OIDC_SCOPES", "", "scopes besides `openid`, `email` and `profile`, such as `groups`");
    public static final Variable<Boolean> OIDC_LINK =
            flag("EASEL_OIDC_LINK", "on", "lets an account be linked to a user of Open WebUI");

    public static final Variable<String> HF_ENDPOINT = text("HF_ENDPOINT", "https://huggingface.co", "the hub");
    public static final Variable<String> HF_TOKEN = text("HF_TOKEN", "", "its token; else the one saved in `HF_HOME`");
    public static final Variable<Path> HF_HOME = path("HF_HOME", "the folder of Hugging Face's own tools");
    public static final Variable<Path> HF_HUB_CACHE = path("HF_HUB_CACHE", "their cache, whose files Easel uses");
    public static final Variable<Boolean> HF_HUB_OFFLINE =
            new Variable<>("HF_HUB_OFFLINE", "off", "no downloads from the hub", "", Variable::isOn);
    public static final Variable<String> HTTPS_PROXY =
            text("HTTPS_PROXY", "", "`http://user:password@host:3128`, for calls to https addresses");
    public static final Variable<String> HTTP_PROXY = text("HTTP_PROXY", "", "the same, for http addresses");
    public static final Variable<String> ALL_PROXY = text("ALL_PROXY", "", "for both, where those are unset");
    public static final Variable<String> NO_PROXY = text("NO_PROXY", "", "hosts and domains that are called directly");

    public static final Variable<String> OPEN_WEBUI_EMAIL =
            text("OPEN_WEBUI_EMAIL", "", "an admin's, for `./easel connect`");
    public static final Variable<String> OPEN_WEBUI_PASSWORD = text("OPEN_WEBUI_PASSWORD", "", "their password");
    public static final Variable<String> OPEN_WEBUI_TOKEN = text("OPEN_WEBUI_TOKEN", "", "or their token or API key");

    private final String name;
    private final String usual;
    private final String meaning;
    private final String takes;
    private final Function<String, @Nullable T> reader;

    /** @param reader gives null for text that is not what the variable {@code takes} */
    private Variable(String name, String usual, String meaning, String takes, Function<String, @Nullable T> reader) {
        this.name = name;
        this.usual = usual;
        this.meaning = meaning;
        this.takes = takes;
        this.reader = reader;
        ALL.add(this);
    }

    private static Variable<String> text(String name, String usual, String meaning) {
        return new Variable<>(name, usual, meaning, "", typed -> typed);
    }

    private static Variable<Path> path(String name, String meaning) {
        return new Variable<>(name, "", meaning, "", Path::of);
    }

    private static Variable<Boolean> flag(String name, String usual, String meaning) {
        return new Variable<>(
                name,
                usual,
                meaning,
                "`on` or `off`",
                typed -> (isOn(typed) || typed.matches("(?i)false|0|off|no")) ? Boolean.valueOf(isOn(typed)) : null);
    }

    private static boolean isOn(String typed) {
        return typed.matches("(?i)true|1|on|yes");
    }

    public static List<Variable<?>> all() {
        return List.copyOf(ALL);
    }

    /** Its value, else its default, if it has one. A blank one counts as unset. */
    public Optional<T> in(Map<String, String> variables) {
        String typed = variables.getOrDefault(name, "").strip();
        return Optional.of(typed.isEmpty() ? usual : typed)
                .filter(text -> !text.isEmpty())
                .map(text -> Optional.<T>ofNullable(reader.apply(text))
                        .orElseThrow(() -> EaselException.badInput("bad_value", "%s is %s.".formatted(name, takes))));
    }

    /** Its row in the docs. */
    public String row() {
        return "| `%s` | %s | %s |\n".formatted(name, meaning, usual.isEmpty() ? "" : "`" + usual + "`");
    }

    /** Its name. */
    @Override
    public String toString() {
        return name;
    }
}
