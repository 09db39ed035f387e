/**
 * Small tools that know nothing of the rest.
 * Every expected failure is an {@link dev.easel.support.EaselException}.
 */
package dev.easel.support;
