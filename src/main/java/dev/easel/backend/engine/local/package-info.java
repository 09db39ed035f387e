/** Easel's own engine, {@link dev.easel.backend.engine.local.LocalEngine}: from a request's names to the paths and numbers that the worker draws with. */
package dev.easel.backend.engine.local;
