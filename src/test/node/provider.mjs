// An OpenID Connect provider on loopback, with the library's own sign-in form. It takes any address with any password.
// Usage: node provider.mjs PORT REDIRECT_URL
import Provider from 'oidc-provider';

const [port, redirect] = process.argv.slice(2);

new Provider(`http://127.0.0.1:${port}`, {
  clients: [{client_id: 'easel', client_secret: 'a-made-up-secret', redirect_uris: [redirect]}],
  claims: {email: ['email', 'email_verified'], profile: ['name']},
  findAccount: (context, login) => ({
    accountId: login,
    claims: () => ({sub: login, email: login.replace('unverified ', ''), email_verified: !login.startsWith('unverified ')}),
  }),
}).listen(Number(port), '127.0.0.1');
