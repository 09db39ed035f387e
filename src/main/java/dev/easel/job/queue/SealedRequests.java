package dev.easel.job.queue;

import dev.easel.base.EaselException;
import dev.easel.base.Json;
import dev.easel.base.home.Secrets;
import dev.easel.job.AcceptedRequest;
import org.jdbi.v3.core.Handle;

/** An unfinished job's request in the database. It may hold a key, so it is encrypted, and it goes when the job ends. */
public final class SealedRequests {
    private static final String STEP = "request";

    private SealedRequests() {}

    public static void put(Handle handle, String job, AcceptedRequest accepted, Secrets secrets) {
        Journal.put(handle, job, STEP, secrets.seal(purpose(job), Json.write(accepted)));
    }

    public static AcceptedRequest of(Lease lease, Secrets secrets) {
        return lease.journal()
                .find(STEP, String.class)
                .flatMap(text -> secrets.open(purpose(lease.job()), text))
                .map(json -> Json.read(json, AcceptedRequest.class))
                .map(stored -> new AcceptedRequest(
                        stored.request().saying(stored.request().message()),
                        stored.draft(),
                        stored.picture(),
                        stored.choices(),
                        stored.preset()))
                .orElseThrow(() -> EaselException.badInput(
                        "bad_key", "This job was accepted under another `EASEL_SECRET_KEY`. Send the command again."));
    }

    /** Encrypts the job's request for another secret key, if it has one that the old key opens. */
    public static void reseal(Handle handle, String job, Secrets old, Secrets secrets) {
        Journal.find(handle, job, STEP, String.class)
                .flatMap(text -> old.open(purpose(job), text))
                .ifPresent(json -> Journal.put(handle, job, STEP, secrets.seal(purpose(job), json)));
    }

    private static String purpose(String job) {
        return "request " + job;
    }
}
