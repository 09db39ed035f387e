/** The terminal client, which starts at {@link dev.easel.cli.Main} and talks to the service over HTTP. */
package dev.easel.cli;
