/** Draws on Google's Gemini API. Entry point: {@link dev.easel.engine.gemini.GeminiPlugin}. */
package dev.easel.engine.gemini;
