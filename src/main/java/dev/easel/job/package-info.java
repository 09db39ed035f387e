/**
 * The jobs that front doors submit, and their events. {@link dev.easel.job.Jobs} is the entry point.
 */
package dev.easel.job;
