/** Runs native code in a process of its own, so that a crash there spares the service. Entry point: {@link dev.easel.worker.Worker}. */
package dev.easel.worker;
