import { BLACK_REEL, type Channel, type EdlEvent, MAX_SOUND_TRACKS, type Transition } from './edl.js';
import { excerpt } from './text.js';

export const TIME = String.raw`\d{1,2}[:;.,]\d\d[:;.,]\d\d[:;.,]\d\d`;
const EVENT = new RegExp(String.raw`^(\d+[A-Z]?) (.+?) ?(${TIME}) ?(${TIME}) ?(${TIME}) ?(${TIME})(?: ?\*.*)?$`, 'i');
const EDIT = /^(.+?) (\S+) (C|D|W ?\d{1,4}|K ?[BO]?)(?: ?\(F\))?(?: ?(\d{1,6}))?$/i;
const KEYS: Record<string, Transition> = { K: 'key', KB: 'background', KO: 'keyOut' };
const BLACK_NAMES = /^(BL|BLK|BLACK)$/i;

/** Whether a line is meant as an event, so that failing to read it must not pass as a warning. */
export function looksLikeEvent(text: string): boolean {
  return /^\d{3,} /.test(text) || (text.match(/\d[:;.,]\d\d[:;.,]\d/g)?.length ?? 0) >= 3;
}

export function soundTrack(number: number): Channel | undefined {
  return number >= 1 && number <= MAX_SOUND_TRACKS ? `A${number}` : undefined;
}

function channelsOfPart(part: string): (Channel | undefined)[] {
  const fixed: Record<string, Channel[]> = {
    V: ['V'],
    A: ['A1'],
    AA: ['A1', 'A2'],
    B: ['V', 'A1'],
    VA: ['V', 'A1'],
    AV: ['V', 'A1'],
    AAV: ['V', 'A1', 'A2'],
    NONE: [],
  };
  if (Object.hasOwn(fixed, part)) return fixed[part];
  if (/^V\d$/.test(part)) return ['V'];
  if (!/^V?(A\d+)+V?$/.test(part)) return [undefined];
  const tracks = [...part.matchAll(/\d+/g)].map(([digits]) => soundTrack(Number(digits)));
  return part.includes('V') ? ['V', ...tracks] : tracks;
}

/** Picture first, then sound tracks in order, each once. */
export function orderChannels(channels: readonly Channel[]): Channel[] {
  return [...new Set(channels)].sort((a, b) => Number(a.slice(1)) - Number(b.slice(1)));
}

function parseChannels(text: string): Channel[] | undefined {
  const channels = text.toUpperCase().split('/').flatMap(channelsOfPart);
  return channels.every((channel) => channel !== undefined) ? orderChannels(channels) : undefined;
}

function parseTransition(code: string, frames = '0'): Pick<EdlEvent, 'transition' | 'transitionFrames' | 'wipeCode'> {
  const transitionFrames = Number(frames);
  if (code === 'C') return { transition: 'cut' };
  if (code === 'D') return { transition: 'dissolve', transitionFrames };
  if (code[0] === 'W') return { transition: 'wipe', transitionFrames, wipeCode: Number(code.slice(1)) };
  return code === 'KB' ? { transition: 'background' } : { transition: KEYS[code], transitionFrames };
}

/** Reads a tidied event line; a string says why it cannot be read. */
export function parseEventLine(text: string, line: number): EdlEvent | string {
  const event = EVENT.exec(text);
  if (!event) {
    return `${excerpt(text)} is not an event: it needs a number, a reel, channels, a transition and four timecodes`;
  }
  const [, number, middle, sourceIn, sourceOut, recordIn, recordOut] = event;
  const edit = EDIT.exec(middle);
  if (!edit) return `event ${number} needs a reel, channels and a transition (C, D, Wnnn or K), not ${excerpt(middle)}`;
  const channels = parseChannels(edit[2]);
  if (!channels) return `event ${number} has unknown channels ${excerpt(edit[2])}`;
  const transition = parseTransition(edit[3].toUpperCase().replace(' ', ''), edit[4]);
  const reel = BLACK_NAMES.test(edit[1]) ? BLACK_REEL : edit[1];
  return { line, number, reel, channels, ...transition, sourceIn, sourceOut, recordIn, recordOut };
}
