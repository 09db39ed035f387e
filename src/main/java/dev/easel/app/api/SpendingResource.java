package dev.easel.app.api;

import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.annotation.JsonNaming;
import dev.easel.backend.ledger.Dollars;
import dev.easel.backend.ledger.Statements;
import dev.easel.data.identity.Callers;
import io.vertx.ext.web.RoutingContext;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;
import java.math.BigDecimal;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jboss.resteasy.reactive.RestQuery;

/** Who spent what in a month. */
@Path("/")
public final class SpendingResource {
    private final Statements statements;
    private final Callers callers;

    record Spending(String month, List<Spender> users, List<BudgetJson> budgets) {}

    @JsonNaming(PropertyNamingStrategies.SnakeCaseStrategy.class)
    record Spender(
            String id, String name, long pictures, long llmCalls, BigDecimal onAdminKeys, BigDecimal onOwnKeys) {}

    record BudgetJson(String of, BigDecimal spent, BigDecimal limit) {}

    SpendingResource(Statements statements, Callers callers) {
        this.statements = statements;
        this.callers = callers;
    }

    @GET
    @Path("/api/spending")
    @Operation(summary = "Dollars spent in a month such as 2027-01, and the budgets. An admin gets everyone's")
    public Spending totals(@RestQuery @DefaultValue("") String month, RoutingContext http) {
        Statements.Statement statement = statements.of(callers.of(http), month);
        return new Spending(
                statement.month().toString(),
                statement.spenders().stream()
                        .map(user -> new Spender(
                                user.user(),
                                user.name(),
                                user.pictures(),
                                user.llmCalls(),
                                Dollars.of(user.onAdminKeys()),
                                Dollars.of(user.onOwnKeys())))
                        .toList(),
                statement.budgets().stream()
                        .map(budget ->
                                new BudgetJson(budget.owner(), Dollars.of(budget.spent()), Dollars.of(budget.limit())))
                        .toList());
    }

    @GET
    @Path("/api/spending.csv")
    @Operation(summary = "A line for each paid call of a month")
    @APIResponse(responseCode = "200", content = @Content(mediaType = "text/csv"))
    public Response calls(@RestQuery @DefaultValue("") String month, RoutingContext http) {
        // Without the byte order mark, Excel garbles names that are not ASCII.
        return Response.ok("\ufeff" + statements.csv(callers.of(http), month), "text/csv; charset=UTF-8")
                .header("Content-Disposition", "attachment; filename=easel-usage.csv")
                .build();
    }
}
