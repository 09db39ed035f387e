/**
 * Layered settings, model families, the catalogue and back ends' addresses.
 * Entry point: {@link dev.easel.valves.ValveService}.
 */
package dev.easel.valves;
