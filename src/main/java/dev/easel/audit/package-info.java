/** Judges a picture by questions about the user's words. {@link dev.easel.audit.Auditor} is the entry point. */
package dev.easel.audit;
