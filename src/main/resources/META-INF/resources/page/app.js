// Signs in, and shows the view that the address names.
import {call, get} from './api.js';
import {refreshWords, startComposer} from './composer.js';
import {byId, guarded, listen} from './dom.js';
import {showGallery} from './gallery.js';
import {showServer} from './server.js';
import {showSignIn} from './sign-in.js';
import {recall, send} from './thread.js';
import {showValves} from './valves.js';

const views = new Map(Object.entries({chat: showChat, gallery: showGallery, valves: showValves}));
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
  navigation.hidden = byId('sign-out').hidden = id === 'signed-out';
}

function route() {
  const name = views.has(location.hash.slice(1)) ? location.hash.slice(1) : 'chat';
  showOnly(`${name}-view`);
  navigation.querySelectorAll('a').forEach(link => link.ariaCurrent = link.hash === `#${name}` ? 'page' : null);
  return views.get(name)();
}

async function start() {
  const session = await get('session').catch(failure => failure.passing ? Promise.reject(failure) : null);
  if (!session) {
    return;
  }
  if (session.admin) {
    views.set('server', showServer);
    navigation.querySelector('[href="#server"]').hidden = false;
  }
  byId('sign-out').title = `Signed in as ${session.name}`;
  startComposer(send);
  window.addEventListener('hashchange', guarded(route));
  await Promise.all([route(), recall()]);
}

window.addEventListener('signed-out', () => {
  guarded(showSignIn)();
  showOnly('signed-out');
});
listen('sign-out', 'click', async () => {
  await call('DELETE', 'session');
  location.replace('./');
});
guarded(start)();
