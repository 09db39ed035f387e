/**
 * Several nodes on one database. {@link dev.easel.cluster.Membership} checks a node as it starts, and
 * {@link dev.easel.cluster.Move} brings a home folder in.
 */
package dev.easel.cluster;
