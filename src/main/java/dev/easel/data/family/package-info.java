/** What is kept of children for their guardians, in {@link dev.easel.data.family.ChildRecords}. */
package dev.easel.data.family;
