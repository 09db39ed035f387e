/**
 * The environment, the home folder and the keys. {@link dev.easel.home.Environment} is the entry point.
 */
package dev.easel.home;
