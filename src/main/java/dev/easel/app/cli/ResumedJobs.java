package dev.easel.app.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.easel.app.api.json.ErrorJson;
import dev.easel.app.api.json.ImageJson;
import dev.easel.app.api.json.JobJson;
import dev.easel.app.api.json.JobOrder;
import dev.easel.base.EaselException;
import dev.easel.base.Hashes;
import dev.easel.base.Json;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Runs the jobs of a run so that no picture is drawn twice, even when its job fails after it. */
record ResumedJobs(RunNotes notes, ServiceClient client, JobWatcher watcher) {
    /** After a key, it names the note of the request's seed, and of what its failed jobs drew. */
    private static final String PART = " part";

    /**
     * Takes up the job that is noted under the key, or draws what is missing. A refused request comes back as a failed job.
     *
     * @param save gets each job that has ended, which may be one that an interrupted run left behind
     */
    JobJson run(String key, JobOrder request, BiConsumer<String, Double> progress, Consumer<JobJson> save) {
        Optional<JobJson> earlier = Optional.of(notes.get(key).asText())
                .filter(id -> !id.isEmpty())
                .flatMap(id -> find(() -> client.job(id)));
        if (earlier.isPresent()) {
            JobJson job = finish(key, earlier.get().id(), progress, save);
            if (!earlier.get().failed()) {
                return job;
            }
        }
        try {
            return missing(key, request)
                    .map(rest -> {
                        String id = client.submit(rest).id();
                        notes.put(key, TextNode.valueOf(id));
                        return finish(key, id, progress, save);
                    })
                    .orElseGet(() -> JobJson.unsubmitted(null));
        } catch (EaselException e) {
            if (e.kind() != EaselException.Kind.BAD_INPUT) {
                throw e;
            }
            return JobJson.unsubmitted(new ErrorJson.Failure(e.code(), e.getMessage()));
        }
    }

    /** Whether a failed job has drawn some of the request's pictures. */
    boolean isBegun(String key) {
        return !notes.get(key + PART).path("drawn").isEmpty();
    }

    void forget(String key) {
        notes.remove(key, key + PART);
    }

    /** The details of a job's pictures. A sweep shows one sheet, which names them. */
    List<ImageJson> picturesOf(JobJson job) {
        return job.images().stream().flatMap(image -> picturesIn(image.id())).toList();
    }

    private Stream<ImageJson> picturesIn(String id) {
        return find(() -> client.get("/api/images/" + ServiceClient.encoded(id) + "/details", ImageJson.class)).stream()
                .flatMap(image -> image.detail("sheet").isArray()
                        ? Json.items(image.detail("sheet")).flatMap(member -> picturesIn(member.asText()))
                        : Stream.of(image));
    }

    private JobJson finish(String key, String id, BiConsumer<String, Double> progress, Consumer<JobJson> save) {
        JobJson job = watcher.own(id, progress);
        save.accept(job);
        if (job.failed()) {
            ObjectNode part = partOf(key);
            picturesOf(job)
                    .forEach(image -> part.withObjectProperty("drawn").set(image.id(), markOf(Json.tree(image))));
            notes.put(key + PART, part);
        }
        return job;
    }

    private ObjectNode partOf(String key) {
        return notes.get(key + PART) instanceof ObjectNode part
                ? part
                : Json.object().put("seed", ThreadLocalRandom.current().nextInt(Integer.MAX_VALUE));
    }

    /** Empty when all of its pictures are drawn. */
    private Optional<JobOrder> missing(String key, JobOrder request) {
        ObjectNode part = partOf(key);
        notes.put(key + PART, part);
        int seed = part.path("seed").asInt();
        JobOrder rest = request.planned(seed, List.of());
        if (!isBegun(key)) {
            return Optional.of(rest);
        }
        List<JsonNode> planned = Json.items(
                        client.call("POST", "/api/plan", Json.tree(rest)).path("images"))
                .map(ResumedJobs::markOf)
                .toList();
        List<Integer> open =
                new ArrayList<>(IntStream.range(0, planned.size()).boxed().toList());
        List<Integer> skip = new ArrayList<>();
        for (JsonNode drawn : part.path("drawn")) {
            if (!open.isEmpty()) {
                Integer place = Collections.max(open, Comparator.comparingInt(at -> likeness(planned.get(at), drawn)));
                open.remove(place);
                skip.add(place);
            }
        }
        return Optional.of(request.planned(seed, skip)).filter(any -> !open.isEmpty());
    }

    /** What sets a picture apart in its plan. The label may have the user's words, which are not noted. */
    private static JsonNode markOf(JsonNode image) {
        return Json.object()
                .put("label", Hashes.sha256(image.path("label").asText()))
                .put("seed", image.path("seed").asText());
    }

    /** The seed counts less, since a further attempt of {@code best} has another. */
    private static int likeness(JsonNode planned, JsonNode drawn) {
        return (planned.path("label").equals(drawn.path("label")) ? 2 : 0)
                + (planned.path("seed").equals(drawn.path("seed")) ? 1 : 0);
    }

    private static <T> Optional<T> find(Supplier<T> request) {
        try {
            return Optional.of(request.get());
        } catch (EaselException e) {
            if (e.code().equals("not_found")) {
                return Optional.empty();
            }
            throw e;
        }
    }
}
