/**
 * Who is asking. {@link dev.easel.identity.Callers} tells it for a request, and {@link dev.easel.identity.Sessions}
 * signs people in to the page.
 */
package dev.easel.identity;
