/**
 * Stored pictures, in a folder or a bucket, and their links. {@link dev.easel.gallery.Gallery} is the entry point.
 */
package dev.easel.gallery;
