/**
 * The small networks that enlarge, search and judge a picture. Each is a {@link dev.easel.inference.vision.SmallNetwork}, which
 * {@link dev.easel.inference.vision.NetworkTask} runs in the worker.
 */
package dev.easel.inference.vision;
