/**
 * The database, SQLite or PostgreSQL, and its migrations. {@link dev.easel.store.Database} is the entry point.
 */
package dev.easel.store;
