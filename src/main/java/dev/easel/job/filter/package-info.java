/**
 * Keeps pictures fit for their viewers. {@link dev.easel.job.filter.ContentFilter} checks what goes into a job and what comes
 * out, and {@link dev.easel.job.filter.Guardians} says who may look after whom.
 */
package dev.easel.job.filter;
