// For admins: each group's limits and valves, and what its members have drawn today.
import {call, get} from './api.js';
import {byId, element, fill, listen} from './dom.js';
import {message} from './markdown.js';
import {controlFor, textOf} from './valves.js';

/** The schema lists these first. */
const LIMITS = 7;

let schema;

function membersOf(group) {
  const today = member => `${member.name} (${member.images} today${member.cloud_images ? `, ${member.cloud_images} paid` : ''})`;
  return group.members.length
    ? element('p', {class: 'faint small'}, group.members.map(today).join(', '))
    : element('p', {class: 'notice warning'}, 'Easel has seen nobody of this group yet. Check that Open WebUI calls it so.');
}

function card(group, result = '') {
  const fields = Object.entries(schema.properties).map(([name, property]) => element('label', {},
    element('strong', {}, name),
    controlFor(name, property, textOf(group.valves[name]), 'as for everyone'),
    element('span', {class: 'faint small'}, message(property.description))));
  const others = Object.keys(schema.properties).slice(LIMITS).filter(name => name in group.valves);
  const status = element('span', {role: 'status'}, result);
  const save = async event => {
    event.preventDefault();
    const changes = [...new FormData(form)].filter(([name, value]) => value !== textOf(group.valves[name]));
    try {
      const saved = card(await call('PATCH', `groups/${encodeURIComponent(group.name)}`, Object.fromEntries(changes)), 'Saved');
      form.replaceWith(saved);
      saved.querySelector('button').focus();
    } catch (failure) {
      fill(status, element('span', {class: 'notice failed'}, message(failure.message)));
    }
  };
  const form = element('form', {class: 'group', 'aria-label': group.name, onsubmit: save, oninput: () => fill(status)},
    element('h3', {}, group.name),
    group.other_names.length > 0
      && element('p', {class: 'notice blue'}, `This group was renamed. The valves under ${group.other_names.join(' and ')} hold too.`),
    membersOf(group),
    element('div', {class: 'fields'}, fields.slice(0, LIMITS)),
    element('details', {},
      element('summary', {}, others.length ? `Other valves: ${others.join(', ')}` : 'Other valves'),
      element('div', {class: 'fields'}, fields.slice(LIMITS))),
    element('p', {class: 'row'}, element('button', {class: 'primary'}, 'Save'), status));
  return form;
}

export async function showGroups() {
  const [valves, {items}] = await Promise.all([get('group-valves'), get('groups')]);
  schema = valves;
  fill(byId('groups'), items.map(group => card(group)));
}

listen('new-group', 'submit', async event => {
  event.preventDefault();
  const group = await call('PATCH', `groups/${encodeURIComponent(event.target.elements.name.value)}`, {});
  const shown = [...byId('groups').children].find(form => form.getAttribute('aria-label') === group.name);
  (shown ?? byId('groups').appendChild(card(group))).querySelector('input').focus();
  event.target.reset();
});
