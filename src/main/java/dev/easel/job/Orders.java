package dev.easel.job;

import com.fasterxml.jackson.databind.node.ObjectNode;

/** @deprecated {@code dev.easel.job.request.RequestResolver} does this. */
@Deprecated
public interface Orders {
    ObjectNode dryRun(JobRequest request);
}
