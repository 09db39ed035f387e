/** The command language, and the table of options. Entry point: {@link dev.easel.command.CommandParser}. */
package dev.easel.command;
