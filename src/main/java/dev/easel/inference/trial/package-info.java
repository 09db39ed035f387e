/** The worker as a program of its own, for trying a machine out. Its entry point is {@link dev.easel.inference.trial.TrialMain}. */
package dev.easel.inference.trial;
