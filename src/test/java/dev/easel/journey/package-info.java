/**
 * A person's way through the real Open WebUI, in Chromium. A step is a test that takes the {@link
 * dev.easel.journey.Journey}, which all steps share, and acts on a {@link dev.easel.journey.ChatPage}.
 */
package dev.easel.journey;
