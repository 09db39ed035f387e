/** The commands that only ComfyUI answers. Start at {@link dev.easel.engine.comfyui.command.WorkflowsCommand}. */
package dev.easel.engine.comfyui.command;
