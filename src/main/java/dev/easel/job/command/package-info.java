/** The modes that are answered at once, one {@link CommandHandler} each. */
package dev.easel.job.command;
