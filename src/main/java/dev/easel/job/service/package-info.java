/**
 * Accepts jobs and runs them. {@link dev.easel.job.service.JobService} takes each in, and
 * {@link dev.easel.job.service.JobRunner} takes it through the pipeline.
 */
package dev.easel.job.service;
