/** The front door for the Model Context Protocol. {@link dev.easel.mcp.PictureTools} has the tools. */
package dev.easel.mcp;
