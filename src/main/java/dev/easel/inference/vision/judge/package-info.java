/** Networks that embed pictures and texts, for the score, the search and the content filter. */
package dev.easel.inference.vision.judge;
