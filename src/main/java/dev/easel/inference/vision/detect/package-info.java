/**
 * Small networks that look at a picture: for faces and other things, for depth and for poses. {@link dev.easel.inference.vision.detect.DetectorKind}
 * tells what a file is.
 */
package dev.easel.inference.vision.detect;
