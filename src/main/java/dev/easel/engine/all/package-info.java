/** Makes the engines when the service starts. Entry point: {@link dev.easel.engine.all.AllEngines}. */
package dev.easel.engine.all;
