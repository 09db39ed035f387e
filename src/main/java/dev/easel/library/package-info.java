/**
 * Models on disk, and their downloads. {@link dev.easel.library.Library} finds them for the engine, and
 * {@link dev.easel.library.Models} lists and pulls them for people.
 */
package dev.easel.library;
