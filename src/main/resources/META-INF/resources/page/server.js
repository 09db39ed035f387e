// For admins: how each back end stands, and the models on disk.
import {get} from './api.js';
import {byId, element, fill, listen} from './dom.js';
import {showGroups} from './groups.js';
import {message, table} from './markdown.js';
import {send} from './thread.js';

const sizeOf = bytes => bytes >= 1e9 ? `${(bytes / 1e9).toFixed(1)} GB` : `${Math.ceil(bytes / 1e6)} MB`;

async function showHealth() {
  fill(byId('findings'), element('li', {class: 'faint'}, 'Checking…'));
  const {items} = await get('status');
  fill(byId('findings'), items.map(finding => element('li', {},
    element('span', {class: `state ${finding.state}`}, finding.state),
    element('strong', {}, finding.name),
    element('span', {}, message(finding.detail)))));
}

async function showModels() {
  const {items} = await get('models');
  fill(byId('models'), table(['name', 'kind', 'family', 'size', 'trigger words'], items.map(model => [
    model.name, model.kind, model.family, sizeOf(model.bytes),
    model.problem ? element('span', {class: 'notice warning'}, message(model.problem)) : model.trigger_words.join(', '),
  ])));
}

export const showServer = () => Promise.all([showHealth(), showGroups(), showModels()]);

listen('check', 'click', showServer);
listen('pull', 'submit', async event => {
  event.preventDefault();
  await send({message: `img:pull ${byId('source').value}`});
  event.target.reset();
});
