/** Easel's own engine, {@link dev.easel.engine.local.LocalEngine}: from a request to files, memory and a pipeline. */
package dev.easel.engine.local;
