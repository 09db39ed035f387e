// The chat: each job as a card, followed until it ends.
import {call, get} from './api.js';
import {button, byId, element, fill, guarded} from './dom.js';
import {markdown, message} from './markdown.js';
import {actions, misses, score, whole} from './picture.js';

const POLL_MILLIS = 400;
const RECALLED = 8;
const thread = byId('thread');

const isOpen = job => job.status === 'queued' || job.status === 'running';

/** Keeps the end in view, unless the reader has scrolled away from it. */
function keepingEnd(change) {
  const atEnd = thread.scrollHeight - thread.scrollTop - thread.clientHeight < 80;
  change();
  if (atEnd) {
    thread.scrollTop = thread.scrollHeight;
  }
}

async function figure(id) {
  const image = await get(`images/${id}/details`).catch(() => null);
  if (!image) {
    return element('p', {class: 'faint'}, 'This picture has been deleted.');
  }
  return element('figure', {}, whole(image),
    element('figcaption', {}, element('div', {class: 'row'}, score(image), actions(image, send)), misses(image)));
}

/** The text's list of examples gives way to buttons. */
function start(job) {
  const example = ({command, meaning}) => button(
    [element('code', {}, command), element('span', {class: 'faint small'}, meaning)], () => send({message: command}), {class: 'example'});
  return [markdown(job.text).filter(block => !block.matches('ul')), element('div', {class: 'row'}, job.examples.map(example))];
}

function ending(job) {
  return [
    job.examples ? start(job) : markdown(job.text),
    job.warnings.map(text => element('p', {class: 'notice warning'}, message(text))),
    job.error && element('p', {class: job.error.code === 'filtered' ? 'notice blue' : job.status === 'failed' ? 'notice failed' : 'faint'}, message(job.error.message)),
    job.citations.length > 0 && element('details', {}, element('summary', {}, 'Details'),
      job.citations.map(citation => [element('h3', {}, citation.name), markdown(citation.text)])),
    job.summary && element('p', {class: 'faint small'}, job.summary),
  ];
}

async function follow(job) {
  const pictures = element('div', {class: 'pictures'});
  const bar = element('progress', {'aria-label': 'Progress'});
  const status = element('span', {class: 'faint'});
  const preview = element('img', {class: 'preview', alt: 'The picture so far', hidden: true});
  const rest = element('div', {'aria-live': 'polite'});
  const working = element('div', {class: 'working'}, status, button('Cancel', () => call('DELETE', `jobs/${job.id}`)), bar);
  byId('welcome').hidden = true;
  const command = job.command.replace(/(mask=[\d:x/-]{24})[\d:x/-]+/, '$1…');
  const reading = job.words && element('p', {class: 'faint small'}, 'As a command: ', element('code', {}, command));
  // Those about reading the words come only with the first answer.
  const earlyWarnings = job.warnings;
  thread.append(element('article', {}, element('p', {class: 'said'}, job.words ?? command), reading, pictures, preview, working, rest));
  thread.scrollTop = thread.scrollHeight;

  const figures = from => Promise.all(job.images.slice(from).map(image => figure(image.id)));
  while (isOpen(job)) {
    const added = await figures(pictures.children.length);
    const {url, width, height} = job.progress?.preview ?? {};
    keepingEnd(() => {
      pictures.append(...added);
      if (url) {
        Object.assign(preview, {src: url, width, height, hidden: false}).style.aspectRatio = `${width} / ${height}`;
      } else if (added.length) {
        preview.hidden = true;
      }
    });
    status.textContent = job.progress?.text ?? 'Starting';
    if (job.progress?.fraction == null) {
      bar.removeAttribute('value');
    } else {
      bar.value = job.progress.fraction;
    }
    await new Promise(resolve => setTimeout(resolve, POLL_MILLIS));
    // The job outlives a restart of the service, so its card does too.
    job = await get(`jobs/${job.id}`).catch(failure => failure.passing
      ? {...job, progress: {text: 'Waiting for Easel to come back'}}
      : {...job, status: 'failed', error: failure});
  }
  // They are fetched again, since the audits come last.
  const audited = await figures(0);
  keepingEnd(() => {
    preview.remove();
    working.remove();
    fill(pictures, audited);
    fill(rest, ending({...job, warnings: [...new Set([...earlyWarnings, ...job.warnings])]}));
  });
}

export async function send(request) {
  const job = await call('POST', 'jobs', request);
  byId('dialog').close();
  location.hash = 'chat';
  guarded(follow)(job);
}

export async function recall() {
  const {items} = await get(`jobs?limit=${RECALLED}`);
  // A job whose pictures were all deleted has no command left.
  items.filter(job => job.command && !('link' in job)).reverse().forEach(guarded(follow));
}
