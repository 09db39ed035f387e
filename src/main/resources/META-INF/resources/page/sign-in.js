// The ways to sign in, and why the last try failed.
import {byId, fill} from './dom.js';

const FAILURES = new Map([
  ['#expired', 'That link has been used, or is older than ten minutes.'],
  ['#not-allowed', 'That account may not use this Easel. Use another, or ask an admin to allow its address.'],
  ['#unverified', 'That account has no verified email address. Verify it at the provider, and sign in again.'],
  ['#unreachable', 'Easel cannot reach the sign-in provider. Try again later, or use a link. An admin finds the cause in the log.'],
  ['#failed', 'The sign-in was cancelled, took too long or failed. Try again, with cookies allowed. An admin finds the cause in the log.'],
]);

export async function showSignIn() {
  fill(byId('expired'), FAILURES.get(location.hash)).hidden = !FAILURES.has(location.hash);
  const provider = await (await fetch('sign-in/provider')).json();
  if (provider.url) {
    fill(byId('with-provider'), `Continue with ${provider.name}`).href = provider.url;
    byId('other-account').href = provider.other_account_url;
    byId('provider').hidden = false;
  }
}
