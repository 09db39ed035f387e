/**
 * Writes and reads the settings inside a picture's file.
 * Entry points: {@link dev.easel.metadata.Infotext} writes, {@link dev.easel.metadata.Recipes} reads.
 */
package dev.easel.metadata;
