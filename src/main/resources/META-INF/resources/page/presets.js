// One's presets and the shared ones, and what is left of the day's pictures.
import {call, get} from './api.js';
import {button, byId, element, fill, listen} from './dom.js';
import {message} from './markdown.js';

const form = byId('preset-form');
const pathOf = name => `presets/${encodeURIComponent(name)}`;
let admin = false;

function edit(preset) {
  form.elements.name.value = preset.name;
  form.elements.text.value = preset.text;
  form.elements.shared.checked = admin && preset.shared;
  form.elements.text.focus();
}

async function remove(preset) {
  show(await call('DELETE', pathOf(preset.name)));
  // It stays in the form, so that a slip of the finger loses nothing.
  edit(preset);
  fill(byId('preset-result'), 'Removed. Save brings it back.');
}

function show({items}) {
  fill(byId('preset-list'), items.map(preset => {
    const hidden = items.find(other => other.name === preset.name) !== preset;
    return element('li', {},
      element('div', {},
        element('code', {}, `use=${preset.name}`), ' ',
        preset.shared && element('span', {class: 'chip'}, hidden ? 'shared; yours goes first' : 'shared'),
        element('p', {class: 'small'}, preset.text)),
      button('Edit', () => edit(preset), {'aria-label': `Edit ${preset.name}`}),
      (!preset.shared || admin) && !hidden && button('Remove', () => remove(preset), {class: 'danger', 'aria-label': `Remove ${preset.name}`}));
  }));
}

function showUsage(usage) {
  const parts = [
    usage.daily_images != null && `${usage.images} of ${usage.daily_images} pictures today.`,
    usage.daily_cloud_images != null
      && (usage.daily_cloud_images ? `${usage.cloud_images} of ${usage.daily_cloud_images} on paid engines today.` : 'No paid engines.'),
    usage.allowed_models && `Your models: ${usage.allowed_models}.`,
  ].filter(Boolean);
  fill(byId('usage'), parts.join(' ')).hidden = !parts.length;
}

export async function showPresets() {
  const [session, presets, usage] = await Promise.all([get('session'), get('presets'), get('usage')]);
  admin = session.admin;
  byId('preset-sharing').hidden = !admin;
  show(presets);
  showUsage(usage);
}

listen('preset-form', 'input', () => fill(byId('preset-result')));
listen('preset-form', 'submit', async event => {
  event.preventDefault();
  const {name, text, shared} = form.elements;
  try {
    show(await call('PUT', pathOf(name.value.trim()), {text: text.value, shared: shared.checked}));
    form.reset();
    fill(byId('preset-result'), 'Saved');
  } catch (failure) {
    fill(byId('preset-result'), element('span', {class: 'notice failed'}, message(failure.message)));
  }
});
