/** The embedded judge: small networks that rate a picture's quality and its likeness to a text. */
package dev.easel.inference.vision.judge;
