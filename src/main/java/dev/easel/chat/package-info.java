/**
 * Open WebUI's front door. {@link dev.easel.chat.FilterRoutes} stands before every chat and re-routes commands to the
 * model that {@link dev.easel.chat.ChatResource} serves.
 */
package dev.easel.chat;
