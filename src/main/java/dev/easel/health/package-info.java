/** The checks of {@code easel status}, and the probes. Entry point: {@link dev.easel.health.Checkup}. */
package dev.easel.health;
