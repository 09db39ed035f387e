/**
 * The HTTP API, one resource for each route. Every request passes {@link dev.easel.api.Gate} first.
 */
package dev.easel.api;
