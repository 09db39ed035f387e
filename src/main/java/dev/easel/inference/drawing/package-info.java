/** The worker's side of the local engine: from paths and numbers to a picture. Entry point: {@link dev.easel.inference.drawing.DrawTask}. */
package dev.easel.inference.drawing;
