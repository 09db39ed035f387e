/** Draws on Forge, Forge Neo, A1111 and SD.Next. Entry point: {@link dev.easel.engine.forge.ForgePlugin}. */
package dev.easel.engine.forge;
