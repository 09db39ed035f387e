/** Finds, lists and checks the device that the worker uses. Entry point: {@link dev.easel.inference.device.DeviceChoice}. */
package dev.easel.inference.device;
