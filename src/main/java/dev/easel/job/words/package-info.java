/**
 * Messages in plain words, such as "make it darker". {@link dev.easel.job.words.PlainWords} turns one into a command.
 */
package dev.easel.job.words;
