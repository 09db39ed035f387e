// One's own valves, as a form made from their schema.
import {call, get} from './api.js';
import {byId, element, fill, listen} from './dom.js';
import {message} from './markdown.js';
import {showPresets} from './presets.js';

/** By valve, what its field held when the form was made. */
let saved = {};

export const textOf = value => value == null ? '' : value === true ? 'on' : value === false ? 'off' : String(value);

/** @param inherited what an empty field stands for */
export function controlFor(name, schema, value, inherited) {
  const choices = schema.type === 'boolean' ? ['on', 'off'] : schema.enum;
  return choices
    ? element('select', {name}, element('option', {value: ''}, inherited),
      choices.map(choice => element('option', {selected: choice === value}, choice)))
    : element('input', {
      name, value, placeholder: inherited, autocapitalize: 'none',
      type: schema.format === 'password' ? 'password' : 'text', autocomplete: schema.format === 'password' ? 'new-password' : 'off',
    });
}

function field(valve, schema) {
  const own = valve.layer === 'user';
  const inherited = own ? 'default' : valve.value == null ? 'unset' : `${textOf(valve.value)} (${valve.layer.split(' ')[0]})`;
  saved[valve.name] = own ? textOf(valve.value) : '';
  return element('label', {}, element('strong', {}, valve.name), controlFor(valve.name, schema, saved[valve.name], inherited),
    element('span', {class: 'faint small'}, message(schema.description)));
}

export async function showValves() {
  const [schema, {items}] = await Promise.all([get('valves/schema'), get('valves'), showPresets()]);
  saved = {};
  fill(byId('valve-fields'), items.map(valve => field(valve, schema.properties[valve.name])));
}

listen('valves-form', 'input', () => fill(byId('valves-result')));
listen('valves-form', 'submit', async event => {
  event.preventDefault();
  const changes = [...new FormData(event.target)].filter(([name, value]) => value !== saved[name]);
  try {
    await call('PATCH', 'valves', Object.fromEntries(changes));
    await showValves();
    fill(byId('valves-result'), 'Saved');
  } catch (failure) {
    fill(byId('valves-result'), element('span', {class: 'notice failed'}, message(failure.message)));
  }
});
