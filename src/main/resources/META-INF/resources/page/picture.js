// What the chat and the gallery both show of a picture.
import {pictureUrl} from './api.js';
import {compose} from './composer.js';
import {button, copy, element} from './dom.js';

export function score(image) {
  const value = image.audit?.score;
  const alone = image.audit?.quality != null && image.audit.match == null;
  const band = alone ? 'off' : value >= 80 ? 'green' : value >= 70 ? 'blue' : value >= 60 ? 'yellow' : value >= 40 ? 'orange' : 'red';
  const label = alone ? `quality ${value}` : `${value}/100`;
  return value != null && element('span', {class: `score ${band}`, title: 'The audit’s score'}, label);
}

export function misses(image) {
  const missed = image.audit?.findings.filter(finding => finding.outcome !== 'PASSED') ?? [];
  const answer = finding => finding.outcome === 'UNSURE' ? 'Unsure.' : finding.exclusion ? 'Yes, though it should not be.' : 'No.';
  return missed.length > 0 && element('ul', {class: 'misses', 'aria-label': 'Failed questions'},
    missed.map(finding => element('li', {}, `${finding.question} `, element('strong', {}, answer(finding)))));
}

/** Its width and height hold its place while it loads. */
export const whole = image => element('img', {src: pictureUrl(image.id), alt: image.words, width: image.width, height: image.height});

/** @param send submits a request as a job */
export function actions(image, send) {
  const pic = `pic=${image.id.slice(-8)}`;
  const command = (label, message) => button(label, () => send({message}), {title: message});
  return [
    // Only a child's picture has an owner, and a guardian only looks.
    !image.sheet && !image.owner && [
      (image.source_bytes || !image.repeat.startsWith('img:')) && command('Again', `img:again ${pic}`),
      command('Vary subtly', `img:vary ${pic} subtle`),
      command('Vary strongly', `img:vary ${pic} strong`),
      command('Enlarge', `img:up ${pic}`),
      button('Edit', () => compose('img:edit ', image.id)),
    ],
    button('Copy command', () => copy(image.copy)),
    element('a', {class: 'button', href: pictureUrl(image.id, 'download')}, 'Download'),
  ];
}

export function facts(image) {
  const {steps, cfg, sampler, scheduler, loras = []} = image.settings ?? {};
  return {
    Prompt: image.prompt,
    'Negative prompt': image.negative,
    Model: `${image.model} on ${image.engine}`,
    Size: `${image.width}×${image.height}`,
    Seed: image.seed,
    Steps: steps,
    CFG: cfg,
    Sampler: [sampler, scheduler].filter(Boolean).join(', '),
    LoRAs: loras.map(lora => `${lora.name} ${lora.unet}`).join(', '),
    Match: image.audit?.match?.toFixed(),
    Quality: image.audit?.quality?.toFixed(),
    'Judged by': image.audit?.judges?.join(', ') ?? image.audit?.model,
    Critique: image.audit?.critique,
    Made: new Date(image.created).toLocaleString([], {dateStyle: 'medium', timeStyle: 'short'}),
  };
}
