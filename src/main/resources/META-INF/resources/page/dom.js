// Every string enters the page here, as a text node or an attribute, and never as HTML.

export const byId = id => document.getElementById(id);

/** Attributes that start with "on" are listeners. Those that are false, null or undefined are left out, as are such children. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) {
      node.addEventListener(name.slice(2), guarded(value));
    } else if (value !== false && value != null) {
      node.setAttribute(name, value === true ? '' : value);
    }
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(child => child !== false && child != null && child !== ''));
  return node;
}

export const button = (label, onclick, attributes = {}) => element('button', {type: 'button', onclick, ...attributes}, label);

/** Shows the action's failure, which would otherwise reach only the console. */
export const guarded = action => async (...values) => {
  try {
    return await action(...values);
  } catch (failure) {
    toast(failure.message);
  }
};

export const listen = (id, event, action) => byId(id).addEventListener(event, guarded(action));

export function debounced(action, millis) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(guarded(action), millis);
  };
}

let toastTimer;

export function toast(text) {
  const node = byId('toast');
  // An open dialog covers everything outside it.
  (document.querySelector('dialog[open]') ?? document.body).append(node);
  node.textContent = text.replaceAll('`', '');
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(node), 2000 + 50 * text.length);
}

export async function copy(text) {
  if (navigator.clipboard) {
    await navigator.clipboard.writeText(text);
  } else {
    // A page on plain HTTP, as in a home network, has no clipboard object.
    const focused = document.activeElement;
    const field = element('textarea', {class: 'unseen'}, text);
    focused.after(field);
    field.select();
    document.execCommand('copy');
    field.remove();
    focused.focus();
  }
  toast('Copied');
}
