// The little Markdown that Easel writes: fences, tables, lists, headings, bold and code. Links and HTML stay text.
import {element} from './dom.js';

const INLINE = /\\([!-/:-@[-`{-~])|`([^`]+)`|\*\*(.+?)\*\*/g;

function inline(text) {
  const parts = [];
  let end = 0;
  for (const match of text.matchAll(INLINE)) {
    const [whole, escaped, code, bold] = match;
    parts.push(text.slice(end, match.index), escaped ?? (code ? element('code', {}, code) : element('strong', {}, inline(bold))));
    end = match.index + whole.length;
  }
  return [...parts, text.slice(end)];
}

/** A warning or an error, in which only backticks have a meaning. */
export const message = text => text.split(/`([^`]+)`/).map((part, index) => index % 2 ? element('code', {}, part) : part);

export function table(header, rows) {
  const row = (tag, cells) => element('tr', {}, cells.map(cell => element(tag, {}, cell)));
  return element('div', {class: 'scrolls', tabindex: 0},
    element('table', {}, element('thead', {}, row('th', header)), element('tbody', {}, rows.map(cells => row('td', cells)))));
}

const cellsOf = line => line.slice(1, -1).split(/(?<!\\)\|/).map(cell => inline(cell.trim().replaceAll('\\|', '|')));

export function markdown(text) {
  const lines = text.split('\n');
  const takeWhile = wanted => {
    const count = lines.findIndex(line => !wanted(line));
    return lines.splice(0, count < 0 ? lines.length : count);
  };
  const blocks = [];
  while (lines.length) {
    const fence = lines[0].match(/^`{3,}/)?.[0];
    if (fence) {
      lines.shift();
      blocks.push(element('pre', {}, takeWhile(line => line !== fence).join('\n')));
      lines.shift();
    } else if (lines[0].startsWith('    ')) {
      blocks.push(element('pre', {}, takeWhile(line => line.startsWith('    ')).map(line => line.slice(4)).join('\n')));
    } else if (lines[0].startsWith('|')) {
      const [header, , ...rows] = takeWhile(line => line.startsWith('|')).map(cellsOf);
      blocks.push(table(header, rows));
    } else if (lines[0].startsWith('- ')) {
      blocks.push(element('ul', {}, takeWhile(line => line.startsWith('- ')).map(line => element('li', {}, inline(line.slice(2))))));
    } else if (/^#+ /.test(lines[0])) {
      blocks.push(element('h3', {}, inline(lines.shift().replace(/^#+ /, ''))));
    } else if (lines[0]) {
      blocks.push(element('p', {}, inline(takeWhile(line => line).join(' '))));
    } else {
      lines.shift();
    }
  }
  return blocks;
}
