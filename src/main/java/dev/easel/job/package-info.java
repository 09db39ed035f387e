/**
 * The jobs that front doors submit, and how they are stored. {@link dev.easel.job.Jobs} is the entry point.
 */
package dev.easel.job;
