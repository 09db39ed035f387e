/**
 * Calls back ends, with time limits, retries and errors in plain words.
 * Entry point: {@link dev.easel.http.BackendClient}.
 */
package dev.easel.http;
