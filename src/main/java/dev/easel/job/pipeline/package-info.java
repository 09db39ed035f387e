/**
 * The stages of a job: prompt, draw, store, audit. {@link dev.easel.job.pipeline.DrawCommand} is the entry point.
 */
package dev.easel.job.pipeline;
