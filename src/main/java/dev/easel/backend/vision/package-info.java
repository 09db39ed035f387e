/** The service's side of the small networks, starting at {@link dev.easel.backend.vision.SmallNetworks}. */
package dev.easel.backend.vision;
