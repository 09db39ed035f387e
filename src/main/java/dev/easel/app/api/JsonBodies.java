package dev.easel.app.api;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import dev.easel.base.EaselException;
import dev.easel.base.Json;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.MessageBodyReader;
import jakarta.ws.rs.ext.Provider;
import java.io.IOException;
import java.io.InputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads a record from a body whatever type that claims, since curl's is a form's, and names the field that is wrong. */
@Provider
@Consumes({MediaType.APPLICATION_JSON, MediaType.WILDCARD})
public final class JsonBodies implements MessageBodyReader<Record> {
    @Override
    public boolean isReadable(Class<?> type, Type generic, Annotation[] annotations, MediaType media) {
        return type.isRecord();
    }

    @Override
    public Record readFrom(
            Class<Record> type,
            Type generic,
            Annotation[] annotations,
            MediaType media,
            MultivaluedMap<String, String> headers,
            InputStream body) {

        try {
            return present(Json.MAPPER
                    .readerFor(type)
                    .without(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
                    .readValue(body));
        } catch (IOException e) {
            throw wrong(
                    e instanceof JsonMappingException wrong && !wrong.getPath().isEmpty()
                            ? "`%s`".formatted(wrong.getPath().get(0).getFieldName())
                            : "The body");
        }
    }

    /** The framework gives null for an empty body. */
    static <T> T present(@Nullable T body) {
        return Optional.ofNullable(body).orElseThrow(() -> wrong("The body"));
    }

    static EaselException wrong(String part) {
        return EaselException.badInput(
                "bad_request",
                part + " is missing or has a wrong value. Send JSON as `/q/openapi` describes it for this route.");
    }
}
