/**
 * Finds pictures by what they show: {@link dev.easel.job.search.PictureSearch} answers, and
 * {@link dev.easel.job.search.Indexer} gives each picture its embedding.
 */
package dev.easel.job.search;
