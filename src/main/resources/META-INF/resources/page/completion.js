// What could follow the word at the caret.

const MOST = 8;

/** Each rule matches the end of the text before the caret. Its group is the part that a choice replaces. */
const RULES = [
  [/^\s*\/?(img:\w*)$/i, words => words.modes.map(mode => ({text: mode.name, after: ' ', hint: mode.summary}))],
  [/<lora:([^:<>]*)$/i, words => words.loras.map(name => ({text: name, after: ':1> '}))],
  [/(?:^|[\s,({|])__[@!~]?((?:(?!__)[^\s])*)$/, words => words.wildcards.map(name => ({text: name, after: '__ '}))],
  [/(?:^|\s)\w+=([^\s{"]*)$/, (words, before) => {
    const key = before.match(/(\w+)=\S*$/)[1].toLowerCase();
    const values = words.options.find(option => option.names.includes(key))?.values ?? [];
    return values.map(value => ({text: value.includes(' ') ? `"${value}"` : value, after: ' '}));
  }],
  [/(?:^|\s)([a-z_]{2,})$/i, (words, before, typed) => words.options.flatMap(option => option.names
    .filter(name => name.startsWith(typed)).slice(0, 1).map(name => ({text: name, after: '=', hint: option.summary})))],
];

/** Gives where the replaced part starts, and the choices: first those that start with it, then those that hold it. */
export function complete(before, words) {
  for (const [pattern, choicesOf] of RULES) {
    const typed = before.match(pattern)?.[1].toLowerCase();
    if (typed !== undefined) {
      const place = choice => choice.text.replace('"', '').toLowerCase().indexOf(typed);
      const choices = choicesOf(words, before, typed).filter(choice => place(choice) >= 0);
      choices.sort((first, second) => Math.sign(place(first)) - Math.sign(place(second)));
      return {start: before.length - typed.length, choices: choices.slice(0, MOST)};
    }
  }
  return {start: before.length, choices: []};
}
