package dev.easel.app.api;

import io.quarkus.smallrye.openapi.OpenApiFilter;
import java.util.List;
import org.eclipse.microprofile.openapi.OASFactory;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.Operation;
import org.eclipse.microprofile.openapi.models.media.Content;
import org.eclipse.microprofile.openapi.models.media.Schema;
import org.eclipse.microprofile.openapi.models.parameters.Parameter;
import org.eclipse.microprofile.openapi.models.parameters.RequestBody;

/** Adds to {@code /q/openapi} what the resources do not show: the key, errors, and the filter's routes. */
@OpenApiFilter(stages = OpenApiFilter.RunStage.BUILD)
public final class ApiDescription implements OASFilter {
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
                    operation.getResponses().removeAPIResponse("400");
                    operation
                            .getResponses()
                            .addAPIResponse(
                                    "default",
                                    OASFactory.createAPIResponse()
                                            .description("The cause and the way out")
                                            .content(error));
                    // A body that its route reads as bytes is a JSON object.
                    RequestBody body = operation.getRequestBody();
                    if (body != null && body.getContent().hasMediaType("application/octet-stream")) {
                        Schema schema = body.getContent()
                                .getMediaType("application/octet-stream")
                                .getSchema();
                        body.setContent(json(schema.getRef() == null ? object() : schema));
                    }
                    operation.setSecurity(path.matches("/sign-in|/files/.*") ? List.of() : null);
                }));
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
