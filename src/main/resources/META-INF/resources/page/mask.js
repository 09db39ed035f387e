// The dialog in which a picture is brushed over.
import {brush} from './brush.js';
import {button, byId, element, fill, toast} from './dom.js';

/** @param done gets the option `mask=`, or an empty text for the whole picture */
export function askForMask(source, done) {
  const dialog = byId('dialog');
  const canvas = element('canvas');
  const picture = element('img', {
    src: source, alt: 'The picture to edit',
    onload: () => sheet.style.maxWidth = `${60 * picture.naturalWidth / picture.naturalHeight}vh`,
    onerror: () => {
      dialog.close();
      toast('This browser cannot show that picture, so it can only be edited whole.');
    },
  });
  const sheet = element('div', {class: 'brushed'}, picture, canvas);
  const width = element('input', {type: 'range', min: 2, max: 30, value: 10});
  const undo = button('Undo', () => strokes.undo(), {disabled: true});
  const strokes = brush(canvas, picture, () => Number(width.value), count => undo.disabled = !count);
  const finish = () => {
    dialog.close();
    done(strokes.option());
  };
  fill(dialog, button('✕', () => dialog.close(), {class: 'close', 'aria-label': 'Close'}), element('div', {class: 'brushing'},
    element('p', {}, 'Brush over what should change.'), sheet,
    element('div', {class: 'row'}, element('label', {}, 'Brush', width), undo, button('Done', finish, {class: 'primary'}))));
  dialog.showModal();
}
