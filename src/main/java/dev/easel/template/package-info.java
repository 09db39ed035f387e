/**
 * Wildcards and choices to text. Start at {@link dev.easel.template.Expander}, which parses a template and expands it
 * picture by picture, with the lists that {@link dev.easel.template.Wildcards} opens.
 */
package dev.easel.template;
