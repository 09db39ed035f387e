// What a child is told, and what a guardian sees beside a child's pictures.
import {get} from './api.js';
import {button, byId, element, fill} from './dom.js';
import {message} from './markdown.js';

export const isWatched = () => !byId('watched').hidden;

export async function showFamily() {
  const {notice, children} = await get('family');
  fill(byId('watched'), notice && message(notice)).hidden = !notice;
  const chosen = byId('whose').value;
  fill(byId('whose'), element('option', {value: ''}, 'Mine'),
    children.map(({id, name}) => element('option', {value: id, selected: id === chosen}, name))).hidden = !children.length;
}

/** A page of a child's deleted pictures or refusals, as tiles. */
export async function keptTiles(child, kind, cursor, open) {
  const path = `family/${encodeURIComponent(child)}/${kind}`;
  const page = await get(`${path}?${new URLSearchParams({cursor})}`);
  const tile = ({id, created, words, reason}) => {
    const time = new Date(created).toLocaleString([], {dateStyle: 'medium', timeStyle: 'short'});
    const picture = () => element('img', {src: `api/${path}/${id}`, alt: words, loading: 'lazy'});
    return reason
      ? element('li', {class: 'refusal'}, element('p', {}, words), element('p', {class: 'faint'}, `${time} · ${reason}`))
      : element('li', {},
        button(picture(), () => open(element('div', {class: 'inspection'}, picture(), element('p', {}, words))), {class: 'thumbnail'}),
        element('p', {}, words), element('p', {class: 'faint'}, `Deleted ${time}`));
  };
  return {tiles: page.items.map(tile), next: page.next};
}
