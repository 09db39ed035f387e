/**
 * Turns a message into a planned request, with the pictures and the earlier turn that it refers to.
 * Entry point: {@link dev.easel.job.request.RequestResolver}.
 */
package dev.easel.job.request;
