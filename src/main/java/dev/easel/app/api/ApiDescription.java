package dev.easel.app.api;

import static java.util.Objects.requireNonNullElse;

import io.quarkus.smallrye.openapi.OpenApiFilter;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.openapi.OASFactory;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.Operation;
import org.eclipse.microprofile.openapi.models.media.Content;
import org.eclipse.microprofile.openapi.models.media.Schema;
import org.eclipse.microprofile.openapi.models.parameters.Parameter;
import org.eclipse.microprofile.openapi.models.parameters.RequestBody;
import org.jspecify.annotations.Nullable;

/** Adds to {@code /q/openapi} what the resources do not show: the key, errors, and the filter's routes. */
@OpenApiFilter(stages = OpenApiFilter.RunStage.BUILD)
public final class ApiDescription implements OASFilter {
    /** With such a filter, Quarkus writes the document when it is asked for, and not at each start. */
    @OpenApiFilter(stages = OpenApiFilter.RunStage.RUNTIME_PER_REQUEST)
    public static final class OnRequest implements OASFilter {}

    @Override
    public void filterOpenAPI(OpenAPI api) {
        api.addSecurityRequirement(OASFactory.createSecurityRequirement().addScheme("serviceKey"));
        addFilterRoute(api, "inlet", "Re-routes a command to Easel's model, and passes other chats through");
        addFilterRoute(api, "outlet", "Echoes the body");
        Content error =
                json(object().addProperty("error", OASFactory.createSchema().ref("Failure")));
        api.getPaths()
                .getPathItems()
                .forEach((path, item) -> item.getOperations().values().forEach(operation -> {
                    operation.setSecurity(path.matches("/sign-in|/files/.*") ? List.of() : null);
                    operation.setRequestBody(corrected(operation.getRequestBody()));
                    operation.getResponses().removeAPIResponse("400");
                    operation
                            .getResponses()
                            .getAPIResponses()
                            .values()
                            .forEach(response ->
                                    response.setDescription(requireNonNullElse(response.getDescription(), "OK")));
                    operation
                            .getResponses()
                            .addAPIResponse(
                                    "default",
                                    OASFactory.createAPIResponse()
                                            .description("The cause and the way out")
                                            .content(error));
                }));
        List.of("RoutingContext", "MultipartFormDataInput").forEach(api.getComponents()::removeSchema);
        api.getComponents().getSchemas().values().forEach(ApiDescription::allowNulls);
    }

    /** The scanner takes a route's context for its body, and JSON that is read as bytes for a file. */
    private static @Nullable RequestBody corrected(@Nullable RequestBody body) {
        if (body == null || body.getContent().hasMediaType("multipart/form-data")) {
            return body;
        }
        String type = requireNonNullElse(
                body.getContent()
                        .getMediaTypes()
                        .values()
                        .iterator()
                        .next()
                        .getSchema()
                        .getRef(),
                "JsonNode");
        return type.endsWith("/RoutingContext")
                ? null
                : body.content(json(OASFactory.createSchema().ref(type)));
    }

    /** Nor does it read {@code @Nullable}. */
    private static void allowNulls(Schema record) {
        requireNonNullElse(record.getProperties(), Map.<String, Schema>of()).forEach((name, field) -> {
            if (field.getType() != null
                    && !requireNonNullElse(record.getRequired(), List.of()).contains(name)) {
                field.addType(Schema.SchemaType.NULL);
            }
        });
    }

    private static void addFilterRoute(OpenAPI api, String name, String summary) {
        Operation post = OASFactory.createOperation()
                .summary(summary)
                .addParameter(OASFactory.createParameter()
                        .name("id")
                        .in(Parameter.In.PATH)
                        .required(true)
                        .schema(OASFactory.createSchema().addType(Schema.SchemaType.STRING)))
                .requestBody(OASFactory.createRequestBody().content(json(object())))
                .responses(OASFactory.createAPIResponses()
                        .addAPIResponse(
                                "200",
                                OASFactory.createAPIResponse().description("OK").content(json(object()))));
        api.getPaths()
                .addPathItem(
                        "/v1/{id}/filter/" + name, OASFactory.createPathItem().POST(post));
    }

    private static Schema object() {
        return OASFactory.createSchema().addType(Schema.SchemaType.OBJECT);
    }

    private static Content json(Schema schema) {
        return OASFactory.createContent()
                .addMediaType("application/json", OASFactory.createMediaType().schema(schema));
    }
}
