import { InputError } from '#support';
import type { Clock } from '../assets/clock.js';

const FIELDS = 4;

/** The fields that were typed, the last being frames: `1:02`, `1.02` and `102` are alike. */
function typedFields(text: string): number[] | undefined {
  const fields = /^\d+$/.test(text)
    ? (text.padStart(text.length + (text.length % 2), '0').match(/../g) as string[])
    : text.split(/[:;.,]/);
  return fields.length <= FIELDS && fields.every((field) => /^\d{1,2}$/.test(field)) ? fields.map(Number) : undefined;
}

function frameOf(text: string, current: number, clock: Clock): number {
  if (/^#\d+$/.test(text)) return Number(text.slice(1));
  if (/^[+-]\d+$/.test(text)) return current + Number(text);
  const sign = { '+': 1, '-': -1 }[text.charAt(0)];
  const fields = typedFields(sign ? text.slice(1) : text);
  if (!fields) {
    throw new InputError(`"${text}" is not a timecode; type 10:00:03:12, its last digits, +25, -1:00 or #100`);
  }
  const base = sign ? [0, 0, 0, 0] : clock.label(current).split(/[:;]/).map(Number);
  const [hours, minutes, seconds, frames] = [...base.slice(0, FIELDS - fields.length), ...fields];
  if (sign) return current + sign * (((hours * 60 + minutes) * 60 + seconds) * clock.timebase.framesPerSecond + frames);
  return clock.frame([hours, minutes, seconds, frames].map((field) => String(field).padStart(2, '0')).join(':'));
}

/**
 * The frame that a user means: a timecode, with or without separators; its last fields, the rest being `current`'s; a
 * move such as `+25` (frames) or `-1:00`; or `#100`, a frame number. Throws if that is not from `first` to `last`.
 */
export function readTypedPosition(text: string, current: number, clock: Clock, first: number, last: number): number {
  const frame = frameOf(text.trim(), current, clock);
  if (frame < first || frame > last) {
    throw new InputError(`${text.trim()} is outside ${clock.label(first)} to ${clock.label(last)}`);
  }
  return frame;
}
