/**
 * Language models at Ollama, OpenAI-compatible servers and Gemini. {@link dev.easel.llm.LanguageModels} finds one, and
 * {@link dev.easel.llm.VramHandover} passes the GPU between Ollama and the image engines.
 */
package dev.easel.llm;
