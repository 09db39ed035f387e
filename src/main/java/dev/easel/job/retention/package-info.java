/**
 * Deletes what is no longer wanted. {@link dev.easel.job.retention.RetentionPolicy} applies the valves, and
 * {@link dev.easel.job.retention.PromptEraser} makes a picture's words go with it.
 */
package dev.easel.job.retention;
