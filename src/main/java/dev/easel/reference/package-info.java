/**
 * An admin's pictures that lend their tone and camera angle to a new one. {@link dev.easel.reference.Category} reads the folders,
 * {@link dev.easel.reference.Choice} decides how they apply, and {@link dev.easel.reference.References} picks them by the seed.
 */
package dev.easel.reference;
