import { framesToLabel, timebaseOf } from '#timecode';
import type { Channel, Edl, EdlEvent } from './edl.js';
import { tidy } from './text.js';

/** What the writer needs of an event; it numbers them itself. */
export type EventToWrite = Omit<EdlEvent, 'line' | 'number'>;

const CHANNEL_FIELDS: Record<string, string> = {
  '': 'NONE',
  V: 'V',
  A1: 'A',
  A2: 'A2',
  'A1 A2': 'AA',
  'V A1': 'B',
  'V A2': 'A2/V',
  'V A1 A2': 'AA/V',
};
const TRANSITION_FIELDS = { cut: 'C', dissolve: 'D', wipe: 'W', background: 'K B', key: 'K', keyOut: 'K O' };
const FIRST_TRACKS: Channel[] = ['V', 'A1', 'A2'];

const three = (value: number): string => String(value).padStart(3, '0');
const reelField = (reel: string): string => (tidy(reel).replaceAll(' ', '_') || 'AX').padEnd(8);
const isSecondLine = ({ transition }: EventToWrite): boolean => transition !== 'cut' && transition !== 'background';

function eventLine(event: EventToWrite, number: number): string {
  const channels = CHANNEL_FIELDS[FIRST_TRACKS.filter((channel) => event.channels.includes(channel)).join(' ')];
  const transition =
    TRANSITION_FIELDS[event.transition] + (event.transition === 'wipe' ? three(event.wipeCode ?? 1) : '');
  const frames = isSecondLine(event) ? three(event.transitionFrames ?? 0) : '   ';
  const times = [event.sourceIn, event.sourceOut, event.recordIn, event.recordOut].join(' ');
  return `${three(number)}  ${reelField(event.reel)} ${channels.padEnd(5)} ${transition.padEnd(4)} ${frames} ${times}`;
}

function notes(event: EventToWrite, framesPerSecond: number): string[] {
  const lines: string[] = [];
  if (event.speed !== undefined) {
    const sign = event.speed < 0 ? '-' : '';
    const value = Math.abs(event.speed * framesPerSecond).toFixed(1);
    const entry = event.speedEntry ?? event.sourceIn;
    lines.push(`M2   ${reelField(event.reel)}       ${sign}${value.padStart(5, '0')}    ${entry}`);
  }
  const secondRole = event.transition.startsWith('key') ? 'KEY' : 'TO';
  const role = isSecondLine(event) ? secondRole : 'FROM';
  if (event.clipName) lines.push(`* ${role} CLIP NAME: ${tidy(event.clipName)}`);
  if (event.sourceFile) lines.push(`* ${role === 'FROM' ? 'FROM' : 'TO'} FILE: ${tidy(event.sourceFile)}`);
  if (event.longReel) {
    lines.push(`* FINAL CUT PRO REEL: ${tidy(event.longReel)} REPLACED BY: ${reelField(event.reel).trim()}`);
  }
  return lines;
}

/** Groups the lines into edits: a transition or a key goes with the line before it, where that is its other half. */
function editsOf(events: readonly EventToWrite[]): EventToWrite[][] {
  const edits: EventToWrite[][] = [];
  for (const event of events) {
    const [first, second] = edits.at(-1) ?? [];
    const opens =
      first &&
      !second &&
      !isSecondLine(first) &&
      (first.transition === 'background' || first.recordIn === first.recordOut);
    if (opens && isSecondLine(event)) edits[edits.length - 1].push(event);
    else edits.push([event]);
  }
  return edits;
}

/** Writes a list as CMX 3600, with CRLF line ends. */
export function writeCmx(edl: Pick<Edl, 'title' | 'rate' | 'dropFrame'> & { events: readonly EventToWrite[] }): string {
  const timebase = timebaseOf(edl.rate);
  const lines = [`TITLE: ${tidy(edl.title)}`, `FCM: ${edl.dropFrame ? 'DROP FRAME' : 'NON-DROP FRAME'}`];
  editsOf(edl.events).forEach((edit, n) => {
    const { split, channels } = edit[0];
    const further = channels.filter((channel) => !FIRST_TRACKS.includes(channel)).map((channel) => channel.slice(1));
    lines.push('');
    if (split) lines.push(`SPLIT:    ${split.delayed.toUpperCase()} DELAY=  ${framesToLabel(split.frames, timebase)}`);
    lines.push(...edit.map((event) => eventLine(event, n + 1)));
    if (further.length) lines.push(`AUD  ${further.join('    ')}`);
    lines.push(...edit.flatMap((event) => notes(event, timebase.framesPerSecond)));
  });
  return `${lines.join('\r\n')}\r\n`;
}
