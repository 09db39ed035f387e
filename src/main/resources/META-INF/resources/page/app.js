// Signs in, and shows the view that the address names.
import {bindTo, call, get} from './api.js';
import {refreshWords, startComposer} from './composer.js';
import {byId, fill, guarded, listen} from './dom.js';
import {showFamily} from './family.js';
import {showGallery} from './gallery.js';
import {showServer} from './server.js';
import {failure, showSignIn} from './sign-in.js';
import {recall, send} from './thread.js';
import {showUsage} from './usage.js';
import {showValves} from './valves.js';

const views = new Map(Object.entries({chat: showChat, gallery: showGallery, valves: showValves, usage: showUsage}));
const navigation = document.querySelector('nav');

function showChat() {
  // On a phone, the keyboard would cover the pictures.
  if (matchMedia('(hover: hover)').matches || byId('message').value) {
    byId('message').focus();
  }
  return refreshWords();
}

function showOnly(id) {
  byId('dialog').close();
  document.querySelectorAll('main > section').forEach(section => section.hidden = section.id !== id);
  navigation.hidden = byId('account').hidden = !id.endsWith('-view');
}

/** Stands before an account that may not be the visitor's. */
function askWho(cause, name) {
  fill(byId('who-cause'), cause);
  fill(byId('who-continue'), name ? `Continue as ${name}` : 'See who is signed in');
  byId('who-leave').hidden = !name;
  showOnly('who');
}

async function signOut() {
  await call('DELETE', 'session');
  location.replace('./');
}

function route() {
  const name = views.has(location.hash.slice(1)) ? location.hash.slice(1) : 'chat';
  showOnly(`${name}-view`);
  navigation.querySelectorAll('a').forEach(link => link.ariaCurrent = link.hash === `#${name}` ? 'page' : null);
  return Promise.all([showFamily(), views.get(name)()]);
}

async function start() {
  const session = await get('session').catch(refusal => refusal.passing ? Promise.reject(refusal) : null);
  if (!session) {
    return;
  }
  bindTo(session.user);
  if (failure()) {
    return askWho(`${failure()} This browser is still signed in as ${session.name}.`, session.name);
  }
  if (session.admin) {
    views.set('server', showServer);
    navigation.querySelector('[href="#server"]').hidden = false;
  }
  fill(byId('signed-in-as'), session.name).title = `Signed in as ${session.name}`;
  byId('linking').hidden = !session.can_link;
  // Another tab may have signed someone else in. The failure has its own event.
  window.addEventListener('focus', () => get('session').catch(() => {}));
  startComposer(send);
  window.addEventListener('hashchange', guarded(route));
  await Promise.all([route(), recall()]);
}

window.addEventListener('signed-out', () => {
  guarded(showSignIn)();
  showOnly('signed-out');
});
window.addEventListener('other-user', () =>
  askWho(`This tab was ${byId('signed-in-as').textContent || 'another user'}’s, but someone else has signed in with this browser since. Nothing was saved to their account.`));
listen('sign-out', 'click', signOut);
listen('who-leave', 'click', signOut);
guarded(start)();
