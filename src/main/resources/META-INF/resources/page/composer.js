// The box in which commands are typed: completion, the plan, and attachments.
import {call, get, pictureUrl} from './api.js';
import {complete} from './completion.js';
import {button, byId, debounced, element, fill, guarded, listen} from './dom.js';
import {message} from './markdown.js';
import {askForMask} from './mask.js';

const field = byId('message');
let words = {modes: [], options: [], loras: [], wildcards: []};
let offered = {start: 0, choices: []};
let chosen = -1;
/** The brush's strokes on the first attached picture, as an option. */
let mask = '';
/** Files as data URLs, or one picture of the gallery by its id. */
let attached = {images: []};

function request() {
  const typed = `${field.value.trim()} ${mask}`.trim();
  if (/^\/?img(\s|:|$)/i.test(typed)) {
    return {message: typed, ...attached};
  }
  return attached.picture ? {message: `img:edit ${typed}`, ...attached} : {message: typed, plain_words: true, ...attached};
}

function summary(plan) {
  const [first] = plan.images;
  const facts = [
    plan.engine, plan.model, `${first.width}×${first.height}`,
    first.steps && `${first.steps} steps`, first.cfg != null && `CFG ${first.cfg}`, first.sampler,
    first.hires && 'high-res', ...first.loras.map(lora => `LoRA ${lora.name}`),
    plan.images.length > 1 && `${plan.images.length} pictures`, plan.mode !== 'draw' && plan.mode,
  ];
  return element('div', {class: 'row'}, facts.filter(Boolean).map(fact => element('span', {class: 'chip'}, fact)));
}

const showPlan = debounced(async () => {
  const asked = request();
  let shown = [];
  try {
    if (field.value.trim()) {
      const plan = await call('POST', 'plan', asked);
      shown = [plan.images.length > 0 && summary(plan), plan.warnings.map(text => element('p', {class: 'notice warning'}, message(text)))];
    }
  } catch (failure) {
    shown = element('p', {class: 'notice failed'}, message(failure.message));
  }
  // An answer may come after that to a later question.
  if (asked.message === request().message) {
    fill(byId('plan'), shown);
  }
}, 300);

function offer(completion, index = -1) {
  offered = completion;
  chosen = index;
  fill(byId('suggestions'), offered.choices.map((choice, place) => element(
    'li',
    {role: 'option', id: `choice-${place}`, 'aria-selected': String(place === chosen), onmousedown: event => accept(place, event)},
    element('code', {}, choice.text + (choice.after === '=' ? '=' : '')),
    element('span', {class: 'faint'}, choice.hint?.replaceAll('`', '')))));
  byId('suggestions').hidden = offered.choices.length === 0;
  field.ariaExpanded = String(offered.choices.length > 0);
  field.setAttribute('aria-activedescendant', chosen < 0 ? '' : `choice-${chosen}`);
}

const withdraw = () => offer({start: 0, choices: []});

function accept(index, event) {
  event.preventDefault();
  const choice = offered.choices[index];
  field.setRangeText(choice.text + choice.after, offered.start, field.selectionStart, 'end');
  changed();
}

function fitText() {
  field.style.height = 'auto';
  // A hidden box has no height to measure.
  field.style.height = field.scrollHeight ? `${field.scrollHeight}px` : '';
}

function changed() {
  fitText();
  offer(complete(field.value.slice(0, field.selectionStart), words));
  showPlan();
}

function pressed(event) {
  const count = offered.choices.length;
  if (event.isComposing) {
    return;
  }
  if (count && (event.key === 'ArrowDown' || event.key === 'ArrowUp')) {
    event.preventDefault();
    offer(offered, event.key === 'ArrowDown' ? (chosen + 1) % count : (Math.max(chosen, 0) + count - 1) % count);
  } else if (count && !event.shiftKey && (event.key === 'Tab' || (event.key === 'Enter' && chosen >= 0))) {
    accept(Math.max(chosen, 0), event);
  } else if (event.key === 'Enter' && !event.shiftKey) {
    event.preventDefault();
    byId('composer').requestSubmit();
  } else if (event.key === 'Escape' || event.key === 'ArrowLeft' || event.key === 'ArrowRight') {
    withdraw();
  }
}

const isWorkflow = source => source.startsWith('data:application/json');

const nameOf = source => decodeURIComponent(source.match(/;name=([^;]*)/)[1]);

function attach(pictures, strokes = '') {
  attached = pictures;
  mask = strokes;
  const sources = attached.picture ? [pictureUrl(attached.picture, 'thumbnail')] : attached.images;
  fill(byId('attached'), sources.map((source, index) => button(
    [isWorkflow(source) ? element('code', {}, nameOf(source)) : element('img', {src: source, alt: ''}), '✕'],
    () => {
      attach({images: attached.images.toSpliced(index, 1)});
      field.focus();
    },
    {'aria-label': `Remove attached ${isWorkflow(source) ? 'workflow' : 'picture'} ${index + 1}`})),
  sources.length > 0 && !isWorkflow(sources[0]) && button(mask ? 'Repaints the marked part' : 'Mark what to repaint', markPart, {id: 'brush', 'aria-pressed': String(Boolean(mask))}));
  showPlan();
}

function markPart() {
  askForMask(attached.picture ? pictureUrl(attached.picture) : attached.images[0], strokes => {
    attach(attached, strokes);
    field.focus();
  });
}

async function attachFiles(files) {
  const read = file => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.replace(';base64,', `;name=${encodeURIComponent(file.name)};base64,`));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
  if (files.length) {
    attach({images: [...attached.images, ...await Promise.all([...files].map(read))]});
    location.hash = 'chat';
    if (attached.images.some(isWorkflow) && !field.value.trim()) {
      field.value = 'img:workflows add ';
      field.focus();
    }
  }
}

export function compose(text, picture) {
  location.hash = 'chat';
  field.value = text;
  attach({images: [], picture});
  changed();
  field.focus();
}

export async function refreshWords() {
  words = await get('vocabulary');
  if (document.activeElement === field) {
    changed();
  }
}

/** @param send gets the request. What was typed stays in the box if it fails */
export function startComposer(send) {
  listen('message', 'input', changed);
  listen('message', 'keydown', pressed);
  listen('message', 'blur', withdraw);
  listen('message', 'paste', event => attachFiles(event.clipboardData.files));
  listen('attach', 'click', () => byId('file').click());
  listen('file', 'change', event => attachFiles(event.target.files).finally(() => event.target.value = ''));
  listen('examples', 'click', event => event.target.matches('button') && compose(event.target.textContent));
  let sending = false;
  listen('composer', 'submit', async event => {
    event.preventDefault();
    if (field.value.trim() && !sending) {
      sending = true;
      // An LLM may have to read the message first.
      field.readOnly = true;
      fill(byId('plan'), element('span', {class: 'faint small'}, 'Sending…'));
      await send(request()).finally(() => {
        sending = field.readOnly = false;
        showPlan();
      });
      compose('');
      fill(byId('plan'));
    }
  });
  window.addEventListener('resize', fitText);
  window.addEventListener('dragover', event => event.preventDefault());
  window.addEventListener('drop', guarded(event => {
    event.preventDefault();
    return attachFiles(event.dataTransfer.files);
  }));
}
