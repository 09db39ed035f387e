/**
 * The characters of a template, before it has a tree. Start at {@link dev.easel.template.lexer.Escaping} for escapes and
 * comments; {@link dev.easel.template.lexer.Pairs} matches brackets.
 */
package dev.easel.template.lexer;
