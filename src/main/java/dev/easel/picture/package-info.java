/**
 * Pictures as pixels. Start at {@link dev.easel.picture.Decoder}, which reads other people's files; {@link
 * dev.easel.picture.Pixels} and {@link dev.easel.picture.ContactSheet} work on the result.
 */
package dev.easel.picture;
