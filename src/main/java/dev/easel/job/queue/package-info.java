/**
 * Stores jobs, and decides which runs when, and on which node. {@link dev.easel.job.queue.JobScheduler} is the entry point,
 * {@link dev.easel.job.queue.Transition} is the table of a job's states, and a running job holds a
 * {@link dev.easel.job.queue.Lease}.
 */
package dev.easel.job.queue;
