/**
 * Language models at Ollama, OpenAI-compatible servers and Gemini. {@link dev.easel.backend.llm.LanguageModels} finds one.
 */
package dev.easel.backend.llm;
