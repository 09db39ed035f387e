package dev.easel.audit;

/**
 * One fact to check in a picture.
 *
 * @param exclusion whether the right answer is no
 * @param parent the index of the question whose failure fails this one too, or -1
 */
public record Question(String text, boolean exclusion, int parent) {}
