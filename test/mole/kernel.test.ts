// The SIMD routines between frames and studio pictures, each beside a plain reading of docs/mole.md.
import { crc32 } from 'node:zlib';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Workspace } from '#video';
import { StudioPicture } from '../../libs/mole/video/studio-picture.js';
import { seeded } from './support.js';

const { floor, imul, max, min } = Math;
const clamp = (value, least, most) => min(max(value, least), most);
const times = (value, fraction) => (value * fraction + 0x4000) >> 15;

const pictures = fc.record({
  width: fc.constantFrom(16, 34, 48, 62),
  height: fc.constantFrom(32, 40, 64),
  byField: fc.boolean(),
  extreme: fc.boolean(),
  seed: fc.nat(),
});

function setUp({ width, height, extreme, seed }, chroma = '420') {
  const workspace = new Workspace({ width, height, chroma, progressiveSequence: false });
  const studio = new StudioPicture(workspace.kernel, width, height);
  const [frame, random] = [workspace.frame(), seeded(seed)];
  frame.bytes().set(frame.bytes().map(() => (extreme ? [0, 1, 254, 255][random(4)] : random(256))));
  const words = () => new Uint16Array(studio.bytes().slice().buffer);
  return { workspace, studio, frame, random, words };
}

function plainRaise(frame, { width, height, byField }) {
  const [samples, step] = [frame.bytes(), byField ? 2 : 1];
  return frame.workspace.planes.flatMap(({ offset, stride, lines }, plane) => {
    const across = plane ? width / 2 : width;
    return Array.from({ length: across * height }, (_, n) => {
      const [x, y] = [n % across, floor(n / across)];
      const at = (line) => samples[offset + line * stride + x];
      if (!plane) return 4 * at(y);
      const [parity, second] = [y % step, floor(y / step) % 2];
      const own = floor(y / (2 * step)) * step + parity;
      const slope = at(own + step < lines ? own + step : own) - at(own >= step ? own - step : own);
      const limit = max(min(at(own) - 1, 254 - at(own)), 0);
      const swing = clamp(times(slope, byField ? 6144 : 4096), -limit, limit);
      return 4 * (at(own) + times(swing, (second ? 1 : -1) * (byField && second === parity ? 10923 : 32767)));
    });
  });
}

test('4:2:0 goes up to 4:2:2 as documented, and comes down exactly whatever the low bits hold', () => {
  fc.assert(
    fc.property(pictures, (shape) => {
      const { workspace, studio, frame, random, words } = setUp(shape);
      studio.raise(frame, shape.byField);
      expect([...words()]).toEqual(plainRaise(frame, shape));
      studio.bytes().set(new Uint8Array(words().map((word) => word | random(2)).buffer));
      const back = workspace.frame();
      studio.assume(true);
      studio.lower(back, shape.byField);
      expect(Buffer.from(back.samples()).equals(frame.samples())).toBe(true);
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('with no MOLE, luma is rounded and chroma is low-passed within its field', () => {
  const taps = [
    [-1, 3, 14, 14, 3, -1],
    [-1, 6, 15, 12, 1, -1],
    [-1, 1, 12, 15, 6, -1],
  ];
  fc.assert(
    fc.property(pictures, (shape) => {
      const { width, height, byField, extreme } = shape;
      const { studio, frame, random, words } = setUp(shape);
      const noise = words().map(() => (extreme ? 1023 * random(2) : random(1024)));
      studio.bytes().set(new Uint8Array(noise.buffer));
      studio.assume(false);
      studio.lower(frame, byField);
      const [area, across, step] = [width * height, width / 2, byField ? 2 : 1];
      const chroma = Array.from({ length: area / 2 }, (_, n) => {
        const [start, line] = [area + (n < area / 4 ? 0 : area / 2) + (n % across), floor(n / across) % (height / 2)];
        const parity = line % step;
        const at = (tap) =>
          noise[start + across * clamp(2 * line - parity + (tap - 2) * step, parity, height - step + parity)] >> 1;
        return clamp(taps[step - 1 + parity].reduce((sum, weight, tap) => sum + weight * at(tap), 32) >> 6, 0, 255);
      });
      expect([...frame.samples()]).toEqual([
        ...noise.subarray(0, area).map((word) => min((word + 2) >> 2, 255)),
        ...chroma,
      ]);
    }),
    { seed: 2, numRuns: 25 },
  );
});

const MULTIPLIERS = [0x9e35, 0x79b5, 0x7f4d, 0x7c15, 0x85ed, 0xca6d, 0xc2b5, 0xae3d];
const parityOf = (word) => word.toString(2).replaceAll('0', '').length & 1;

function scrambling(cell, line) {
  const first = imul(16 * cell + line + 1, MULTIPLIERS[0]) & 0xffff;
  const second = imul(first ^ (first >> 7), MULTIPLIERS[1]) & 0xffff;
  return second ^ (second >> 9);
}

/** A cell's message and the check that it should hold, in a picture of whole cells. */
function plainRead(words, width, height, cell) {
  const [left, top] = [16 * (cell % (width / 16)), 16 * floor(cell / (width / 16))];
  const luma = (x, y) => words[(top + y) * width + left + x];
  const chroma = (plane, x, y) => words[width * height * (1 + plane / 2) + ((top + y) * width + left) / 2 + x];
  const message = Buffer.alloc(64);
  for (let bit = 0; bit < 256; bit++) {
    const [x, y] = [bit & 15, bit >> 4];
    message[bit >> 3] |=
      (parityOf(luma(x, y) ^ chroma(x & 1, x >> 1, y)) ^ ((scrambling(cell, y) >> x) & 1)) << (bit & 7);
    message[32 + (bit >> 3)] |= (luma(x, y) & 1) << (bit & 7);
  }
  const digest = Uint16Array.from(MULTIPLIERS, (multiplier, x) => {
    const columns = [(y) => luma(x, y), (y) => luma(8 + x, y), (y) => chroma(0, x, y), (y) => chroma(1, x, y)];
    const sums = columns.map((at) =>
      [...Array(16).keys()].reduce((sum, y) => imul(sum + (at(y) >> 1), multiplier) & 0xffff, 0),
    );
    return sums.reduce((all, sum) => (imul(all ^ (all >> 7), multiplier) + sum) & 0xffff);
  });
  const covered = Buffer.from(message.subarray(0, message.subarray(32).some(Boolean) ? 64 : 32));
  covered.writeUInt32LE(cell, 4);
  return { message, check: crc32(covered, crc32(new Uint8Array(digest.buffer))) };
}

test('cells hold their messages in parity, under a check that any changed sample breaks', () => {
  const cells = fc.record({
    seed: fc.nat(),
    extreme: fc.boolean(),
    count: fc.nat(0xffff),
    length: fc.integer({ min: 1, max: 51 }),
  });
  fc.assert(
    fc.property(cells, ({ count, length, ...shape }) => {
      const { workspace, studio, frame, random, words } = setUp({ ...shape, width: 48, height: 32 }, '422');
      const records = Uint8Array.from({ length: 6 * length }, () => random(256));
      const spans = new Uint8Array(
        Int32Array.from({ length: 12 }, (_, n) => (n & 1 ? length : (n / 2) * length)).buffer,
      );
      studio.raise(frame, false);
      expect(studio.bury(Uint8Array.of(1, 4, 0, 77), { records, spans }, workspace, count)).toBe(0);
      const buried = words();
      for (let cell = 0; cell < 6; cell++) {
        const { message, check } = plainRead(buried, 48, 32, cell);
        expect([message[0], message[1], message.readUInt16LE(2), message.readUInt32LE(4)]).toEqual([
          0xb4,
          1,
          (count + cell) & 0xffff,
          check,
        ]);
        expect([...message.subarray(8, 13 + length)]).toEqual([
          1,
          4,
          0,
          77,
          length,
          ...records.subarray(cell * length, (cell + 1) * length),
        ]);
      }
      expect(studio.unearth()).toEqual({ validCells: 6, pictureData: Uint8Array.of(1, 4, 0, 77) });
      for (let trial = 0; trial < 40; trial++) {
        const at = random(buried.length);
        studio.bytes().set(new Uint8Array(buried.with(at, buried[at] ^ (1 + random(1023))).buffer));
        expect(studio.unearth().validCells).toBe(5);
      }
    }),
    { seed: 3, numRuns: 20 },
  );
});
