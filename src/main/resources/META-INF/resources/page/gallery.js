// The gallery: tiles, one picture in full, and several side by side.
import {call, get, pictureUrl} from './api.js';
import {button, byId, debounced, element, fill, listen, toast} from './dom.js';
import {actions, facts, misses, score, whole} from './picture.js';
import {send} from './thread.js';

const MOST_COMPARED = 4;
const dialog = byId('dialog');
const selected = new Map();
let tag = '';
let cursor = '';
let loads = 0;

function open(...content) {
  fill(dialog, button('✕', () => dialog.close(), {class: 'close', 'aria-label': 'Close'}), content);
  dialog.showModal();
}

function select(image, wanted) {
  if (wanted) {
    selected.set(image.id, image);
  } else {
    selected.delete(image.id);
  }
  byId('compare').disabled = selected.size < 2 || selected.size > MOST_COMPARED;
  byId('compare').textContent = selected.size > MOST_COMPARED ? `Compare up to ${MOST_COMPARED}` : `Compare ${selected.size || ''}`.trim();
}

/** @param differs tells by its name whether a fact is to stand out */
function factList(image, differs = () => false) {
  return element('dl', {}, Object.entries(facts(image)).filter(([, value]) => value != null && value !== '')
    .map(([name, value]) => [element('dt', {}, name), element('dd', {}, differs(name) ? element('mark', {}, String(value)) : String(value))]));
}

function compare() {
  const images = [...selected.values()];
  const differs = name => name !== 'Made' && new Set(images.map(image => facts(image)[name])).size > 1;
  open(element('div', {class: 'comparison'}, images.map(image => element('div', {}, whole(image), score(image), factList(image, differs)))));
}

function inspect(image, item) {
  const tags = element('input', {name: 'tags', value: image.tags.join(', '), placeholder: 'cats, for the card'});
  const notes = element('textarea', {name: 'notes', rows: 2}, image.notes);
  const save = async event => {
    event.preventDefault();
    const saved = await call('PATCH', `images/${image.id}`, {tags: tags.value.split(','), notes: notes.value});
    dialog.close();
    fillTile(item, saved).querySelector('button').focus();
    toast('Saved');
  };
  const remove = async () => {
    if (confirm('Delete this picture for good?')) {
      await call('DELETE', `images/${image.id}`);
      dialog.close();
      select(image, false);
      (item.nextElementSibling?.querySelector('button') ?? byId('search')).focus();
      item.remove();
    }
  };
  open(element('div', {class: 'inspection'}, whole(image), element('div', {},
    element('div', {class: 'row'}, score(image), actions(image, send)),
    misses(image),
    factList(image),
    element('form', {onsubmit: save},
      element('label', {}, 'Tags', tags),
      element('label', {}, 'Notes', notes),
      element('div', {class: 'row'}, element('button', {class: 'primary'}, 'Save'), button('Delete', remove, {class: 'danger'}))))));
}

function fillTile(item, image) {
  return fill(item,
    button(element('img', {src: pictureUrl(image.id, 'thumbnail'), alt: image.words, loading: 'lazy'}), () => inspect(image, item), {class: 'thumbnail'}),
    element('input', {
      type: 'checkbox', checked: selected.has(image.id), 'aria-label': `Compare: ${image.words}`, onchange: event => select(image, event.target.checked),
    }),
    score(image),
    element('p', {}, image.words),
    element('div', {class: 'row'}, image.tags.map(name => button(name, () => filterBy(name), {class: 'chip'}))));
}

function filterBy(name) {
  tag = name;
  Object.assign(byId('tag-filter'), {hidden: !tag, textContent: `${tag} ✕`, ariaLabel: `Stop filtering by ${tag}`});
  return showGallery();
}

async function load(from) {
  const mine = ++loads;
  const query = new URLSearchParams({q: byId('search').value, tag, sort: byId('sort').value, cursor: from, limit: 48});
  const page = await get(`images?${query}&${byId('scores').value}`);
  if (mine === loads) {
    fill(byId('tiles'), from ? [...byId('tiles').children] : [], page.items.map(image => fillTile(element('li'), image)));
    cursor = page.next;
    byId('more').hidden = !cursor;
    byId('no-pictures').hidden = byId('tiles').children.length > 0;
  }
}

export const showGallery = () => load('');

listen('search', 'input', debounced(showGallery, 250));
listen('sort', 'change', showGallery);
listen('scores', 'change', showGallery);
listen('more', 'click', () => load(cursor));
listen('tag-filter', 'click', () => filterBy(''));
listen('compare', 'click', compare);
listen('dialog', 'mousedown', event => event.target === dialog && dialog.close());
