/**
 * Wildcard files to lists and tables. Start at {@link dev.easel.template.files.Catalogue}, which finds the files, and
 * {@link dev.easel.template.files.Contents}, which reads one.
 */
package dev.easel.template.files;
