/** Signing in to the page through an OpenID Connect provider. {@link dev.easel.signin.Accounts} decides who someone is. */
package dev.easel.signin;
