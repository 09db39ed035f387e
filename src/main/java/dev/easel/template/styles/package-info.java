/** Named styles, from A1111's and Fooocus's files. Start at {@link dev.easel.template.styles.Styles}. */
package dev.easel.template.styles;
