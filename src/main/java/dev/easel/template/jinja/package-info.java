/** Jinja inside templates, on Jinjava, starting at {@link dev.easel.template.jinja.Jinja}. */
package dev.easel.template.jinja;
