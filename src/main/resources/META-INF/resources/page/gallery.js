// The gallery: tiles, one picture in full, and several side by side.
import {call, get, pictureUrl} from './api.js';
import {button, byId, debounced, element, fill, listen, toast} from './dom.js';
import {isWatched, keptTiles} from './family.js';
import {actions, facts, misses, score, whole} from './picture.js';
import {send} from './thread.js';

const MOST_COMPARED = 4;
const dialog = byId('dialog');
const selected = new Map();
let tag = '';
let like = '';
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
    if (confirm(isWatched() ? 'Delete this picture? Your guardians can see it for seven more days.' : 'Delete this picture for good?')) {
      await call('DELETE', `images/${image.id}`);
      dialog.close();
      select(image, false);
      (item.nextElementSibling?.querySelector('button') ?? byId('search')).focus();
      item.remove();
    }
  };
  open(element('div', {class: 'inspection'}, whole(image), element('div', {},
    element('div', {class: 'row'}, score(image), actions(image, send), !image.sheet && button('More like this', () => showLike(image.id))),
    misses(image),
    factList(image),
    image.owner ? element('p', {}, image.notes) : element('form', {onsubmit: save},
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

function showLike(id) {
  like = id;
  byId('like-filter').hidden = !like;
  if (like) {
    dialog.close();
    byId('search').value = '';
  }
  return showGallery();
}

async function pictureTiles(from) {
  const q = byId('search').value;
  const query = new URLSearchParams({q, like, child: byId('whose').value, tag, sort: byId('sort').value, cursor: from, limit: 48});
  const page = await get(`images?${query}&${byId('scores').value}`);
  const tiles = page.items.map(image => fillTile(element('li'), image));
  const firstAlike = page.items.findIndex(image => image.likeness != null);
  if (q && firstAlike >= 0 && !(from && byId('tiles').querySelector('.divider'))) {
    tiles.splice(firstAlike, 0, element('li', {class: 'divider faint small'}, 'Found by what they show'));
  }
  return {tiles, next: page.next};
}

async function load(from) {
  const mine = ++loads;
  const child = byId('whose').value;
  const kept = child && byId('kept').value;
  byId('kept').hidden = !child;
  ['search', 'sort', 'scores', 'compare'].forEach(id => byId(id).hidden = !!kept);
  const {tiles, next} = await (kept ? keptTiles(child, kept, from, open) : pictureTiles(from));
  if (mine === loads) {
    fill(byId('tiles'), from ? [...byId('tiles').children] : [], tiles);
    cursor = next;
    byId('more').hidden = !cursor;
    fill(byId('no-pictures'), kept ? 'Nothing here.' : 'No pictures here yet.').hidden = byId('tiles').children.length > 0;
  }
}

export const showGallery = () => load('');

listen('search', 'input', debounced(() => showLike(''), 250));
['whose', 'kept'].forEach(id => listen(id, 'change', () => showLike('')));
listen('like-filter', 'click', () => showLike(''));
listen('sort', 'change', showGallery);
listen('scores', 'change', showGallery);
listen('more', 'click', () => load(cursor));
listen('tag-filter', 'click', () => filterBy(''));
listen('compare', 'click', compare);
listen('dialog', 'mousedown', event => event.target === dialog && dialog.close());
