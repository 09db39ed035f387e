/**
 * What a job tells. Stages write to a {@link dev.easel.job.event.JobReporter}, and
 * {@link dev.easel.job.event.EventFeed} brings it to the chats.
 */
package dev.easel.job.event;
