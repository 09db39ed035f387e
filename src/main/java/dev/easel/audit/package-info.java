/**
 * Scores a picture. {@link dev.easel.audit.Auditor} asks a vision model, {@link dev.easel.audit.Rater} asks the embedded
 * judge, and {@link dev.easel.audit.Scoring} is the entry point that joins what they said.
 */
package dev.easel.audit;
