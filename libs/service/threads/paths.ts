// Machines may mount the media folder at different places, so stored JSON holds a mark in place of its path.
const MARK = '\u0001media/';

const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);

function replaceInJson<Value>(value: Value, replacements: [from: string, to: string][]): Value {
  const json = replacements.reduce(
    (text, [from, to]) => text.replaceAll(escaped(from), () => escaped(to)),
    JSON.stringify(value),
  );
  return JSON.parse(json) as Value;
}

export function toPortable<Value>(value: Value, mediaRoot: string): Value {
  return replaceInJson(value, [[`${mediaRoot}/`, MARK]]);
}

export function toLocal<Value>(value: Value, mediaRoot: string): Value {
  return replaceInJson(value, [[MARK, `${mediaRoot}/`]]);
}

/** Puts what users call each file in place of its path, in a message or a report. */
export function withNames<Value>(value: Value, names: Record<string, string>, mediaRoot: string): Value {
  return replaceInJson(value, [...Object.entries(names), [`${mediaRoot}/`, '']]);
}
