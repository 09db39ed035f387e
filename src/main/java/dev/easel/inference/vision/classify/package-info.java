/** Sorts whole pictures into classes, with {@link dev.easel.inference.vision.classify.VitClassifier}. */
package dev.easel.inference.vision.classify;
