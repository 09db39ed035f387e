/**
 * The contract of an engine. Each engine is a package below this one.
 * Entry point: {@link dev.easel.engine.EnginePlugin}.
 */
package dev.easel.engine;
