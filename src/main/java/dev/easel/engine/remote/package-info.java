/** What the engines on other servers share. Entry point: {@link dev.easel.engine.remote.Remote}. */
package dev.easel.engine.remote;
