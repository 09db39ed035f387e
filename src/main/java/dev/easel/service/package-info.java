/** Starts the service. Entry point: {@link dev.easel.service.Service}. */
package dev.easel.service;
