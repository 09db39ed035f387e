package dev.easel.data.gallery;

import dev.easel.base.Variable;
import dev.easel.base.home.Environment;
import dev.easel.base.home.Secrets;
import io.vertx.ext.web.RoutingContext;
import jakarta.inject.Singleton;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Links that open one picture without a key. They do not expire, since chats keep them. */
@Singleton
public final class ImageLinks {
    public static final String PREFIX = "/files/";

    private final Secrets secrets;
    private final Optional<String> publicUrl;

    public ImageLinks(Secrets secrets, Environment environment) {
        this.secrets = secrets;
        publicUrl = environment.find(Variable.PUBLIC_URL).map(url -> url.replaceFirst("/+$", ""));
    }

    public Optional<String> publicUrl() {
        return publicUrl;
    }

    /** From a picture's id to its link. */
    public UnaryOperator<String> forRequest(RoutingContext request) {
        String base = baseFor(request);
        return id -> base + PREFIX + id + ".png?signature=" + secrets.sign("image", id);
    }

    /** The service's public address, else the one by which the request came. */
    public String baseFor(RoutingContext request) {
        return publicUrl.orElseGet(() -> {
            // The header is the caller's text, and will stand in Markdown.
            String host = Optional.ofNullable(request.request().authority())
                    .map(Object::toString)
                    .filter(authority -> authority.matches("[\\w.:\\[\\]-]+"))
                    .orElse("127.0.0.1:" + request.request().localAddress().port());
            return request.request().scheme() + "://" + host;
        });
    }

    public void verify(String id, String signature) {
        if (!Secrets.same(secrets.sign("image", id), signature)) {
            throw Gallery.missing();
        }
    }
}
