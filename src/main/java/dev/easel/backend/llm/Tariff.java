package dev.easel.backend.llm;

import dev.easel.backend.ledger.Charge;
import dev.easel.backend.ledger.Payer;
import dev.easel.backend.ledger.Payment;
import dev.easel.backend.ledger.Payments;
import dev.easel.base.Tokens;
import dev.easel.settings.valves.Price;
import java.util.function.Supplier;

/** How the calls to one paid model are charged. */
record Tariff(Payments payments, String service, String model, boolean ownKey, Price price) {
    private static final int LETTERS_PER_TOKEN = 3;
    private static final int TOKENS_OF_A_PICTURE = 2000;

    /** Until the answer comes, the call counts as if the model wrote all that it may. */
    Completion pay(Payer payer, Query query, Supplier<Completion> call) {
        long letters = query.examples().stream()
                        .mapToLong(example -> (long) example.input().length()
                                + example.reply().length())
                        .sum()
                + query.instructions().length()
                + query.input().length();
        boolean shows = query.encodedPicture().isPresent();
        Tokens most =
                Tokens.ofText(letters / LETTERS_PER_TOKEN + (shows ? TOKENS_OF_A_PICTURE : 0), ChatApi.THINKING_TOKENS);
        Payment payment = payments.open(
                payer,
                new Charge(
                        Charge.Kind.LLM,
                        service,
                        model,
                        ownKey,
                        price,
                        price.of(most).orElseThrow()));
        return payment.during(() -> {
            Completion completion = call.get();
            payment.used(completion.used());
            return completion;
        });
    }
}
