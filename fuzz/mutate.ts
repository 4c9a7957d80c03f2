// Seeded mutations, of the kinds that channels, disks and people make.
import { seededRandom } from '../bench/damage/channel.js';

export class Dice {
  private readonly random: () => number;

  constructor(seed: number) {
    this.random = seededRandom(seed);
    // Neighbouring seeds start alike.
    for (let n = 0; n < 4; n++) this.random();
  }

  below(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  /** From 1 to `most`; each order of magnitude is as likely as another. */
  size(most: number): number {
    return Math.max(1, Math.floor((most + 1) ** this.random()));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  bytes(length: number): Buffer {
    return Buffer.from(Array.from({ length }, () => this.below(256)));
  }
}

export type Mutator = (data: Buffer, dice: Dice) => Buffer;

const EDGE_BYTES = [0, 1, 2, 3, 0x0f, 0x10, 0x1f, 0x47, 0x7f, 0x80, 0xb3, 0xb5, 0xb8, 0xe0, 0xfe, 0xff];
/** What comes just before a header, in one format or another. */
const MARKS = [
  '000001',
  '000001',
  '00000100',
  '000001b3',
  '000001b5',
  '000001e0',
  '000001c0',
  '00000167',
  '00000168',
  '47',
  'fffd',
  '0001',
].map((hex) => Buffer.from(hex, 'hex'));
const EDGE_WORDS = [
  '',
  '0',
  '-1',
  '1',
  '2',
  '0.5',
  '255',
  '4097',
  '16384',
  '65536',
  '2147483648',
  '1e15',
  '1e308',
  '-1e308',
  '1e-300',
  '99:99:99:99',
  '23:59:59:24',
  '00:01:00;00',
  'null',
  'true',
  '[]',
  '{}',
  '""',
  '"x"',
  '[null]',
  '__proto__',
  'constructor',
  'BL',
  'AX',
  'D',
  'K',
  'W001',
  'M2',
  'AA/V',
  '\0',
  '\u202e',
  'é',
  'x'.repeat(5000),
  '['.repeat(5000),
];

function splice(data: Buffer, at: number, removed: number, added: Uint8Array = Buffer.alloc(0)): Buffer {
  return Buffer.concat([data.subarray(0, at), added, data.subarray(at + removed)]);
}

/** Headers are a small part of a file and most of a parser, so they are chosen more often than by chance. */
function place(data: Buffer, dice: Dice): number {
  const anywhere = dice.below(data.length);
  const mark = data.indexOf(dice.pick(MARKS), dice.below(4) ? anywhere : 0);
  const nearMark = mark < 0 ? anywhere : mark + dice.below(20);
  const at = dice.pick([
    anywhere,
    anywhere,
    nearMark,
    nearMark,
    nearMark,
    dice.size(512) - 1,
    data.length - dice.size(32),
  ]);
  return Math.max(0, Math.min(at, data.length - 1));
}

function overwrite(data: Buffer, dice: Dice, bytes: Uint8Array): Buffer {
  return splice(data, place(data, dice), bytes.length, bytes).subarray(0, data.length);
}

function somePart(data: Buffer, dice: Dice): Buffer {
  const from = place(data, dice);
  return data.subarray(from, from + dice.size(data.length));
}

function flipBits(data: Buffer, dice: Dice, count: number, where: () => number): Buffer {
  const copy = Buffer.from(data);
  for (let n = 0; n < count; n++) copy[where()] ^= 1 << dice.below(8);
  return copy;
}

const IN_PLACE: Mutator[] = [
  (data, dice) => flipBits(data, dice, 1, () => place(data, dice)),
  (data, dice) => flipBits(data, dice, dice.size(64), () => place(data, dice)),
  (data, dice) => flipBits(data, dice, dice.size(data.length / 16), () => dice.below(data.length)),
  (data, dice) => overwrite(data, dice, Buffer.alloc(dice.size(4), dice.pick(EDGE_BYTES))),
  (data, dice) => overwrite(data, dice, dice.bytes(dice.size(4))),
  (data, dice) => overwrite(data, dice, dice.bytes(dice.size(2048))),
  (data, dice) => overwrite(data, dice, Buffer.alloc(dice.size(4096), dice.pick([0, 0xff]))),
  (data, dice) => overwrite(data, dice, Buffer.of(0, 0, 1, dice.pick(EDGE_BYTES))),
  (data, dice) => overwrite(data, dice, somePart(data, dice)),
];

const RESIZING: Mutator[] = [
  (data, dice) => splice(data, place(data, dice), dice.size(data.length / 2)),
  (data, dice) => splice(data, place(data, dice), 0, dice.bytes(dice.size(256))),
  (data, dice) => splice(data, place(data, dice), 0, somePart(data, dice)),
  (data, dice) => (dice.below(2) ? data.subarray(0, place(data, dice)) : data.subarray(place(data, dice))),
];

function replaceWord(data: Buffer, dice: Dice, pattern: RegExp, within = data.length): Buffer {
  const words = [...data.toString('latin1', 0, within).matchAll(pattern)];
  if (!words.length) return data;
  const { index, 0: word } = dice.pick(words);
  return splice(data, index, word.length, Buffer.from(dice.below(3) ? dice.pick(EDGE_WORDS) : dice.pick(words)[0]));
}

function moveLine(data: Buffer, dice: Dice): Buffer {
  const lines = data.toString('latin1').split('\n');
  lines.splice(dice.below(lines.length), dice.below(2), ...(dice.below(2) ? [dice.pick(lines)] : []));
  return Buffer.from(lines.join('\n'), 'latin1');
}

/** Applies a few of some mutators, one after another. */
function some(mutators: readonly Mutator[]): Mutator {
  return (data, dice) => {
    for (let n = dice.size(6); n > 0 && data.length; n--) data = dice.pick(mutators)(data, dice);
    return data;
  };
}

/** Drops, repeats or moves whole packets or frames of `unitBytes`, which start after `headBytes`. */
export function mutateUnits(data: Buffer, dice: Dice, unitBytes: number, headBytes = 0): Buffer {
  const count = Math.floor((data.length - headBytes) / unitBytes);
  const [from, to] = [0, 0].map(() => headBytes + unitBytes * dice.below(count));
  const length = unitBytes * dice.size(count / 3);
  return dice.below(2)
    ? splice(data, from, length)
    : splice(data, to, dice.below(2) * length, data.subarray(from, from + length));
}

export const mutateInPlace = some(IN_PLACE);
export const mutateBytes = some([...IN_PLACE, ...RESIZING]);

const WORD = /"[^"\n]*"|[\w:;./-]+/g;
const NUMBER = /\d+/g;
export const mutateWords = some([
  (data, dice) => replaceWord(data, dice, WORD),
  (data, dice) => replaceWord(data, dice, NUMBER),
]);
export const mutateText: Mutator = (data, dice) =>
  dice.pick([mutateWords, mutateWords, some([moveLine]), mutateBytes])(data, dice);
export const mutateFirstLine: Mutator = (data, dice) => replaceWord(data, dice, NUMBER, data.indexOf('\n'));
