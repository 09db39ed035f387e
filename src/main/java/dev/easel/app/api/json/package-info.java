/** The bodies that the API and the terminal share. {@code /q/openapi} describes them from these records. */
package dev.easel.app.api.json;
