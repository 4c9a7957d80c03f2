// The mix kernel's SIMD routines against plain ones.
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { newMixKernel } from '../../libs/picture/mix/mix-kernel.js';

const kernel = newMixKernel();
const [first, second, third] = [0, 1, 2].map(() => kernel.allocate(4096));
const GUARD = 77;
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 255));
const weight = fc.oneof(fc.nat(256), fc.constantFrom(0, 256));
const triples = fc.array(fc.tuple(byte, byte, byte), { minLength: 1, maxLength: 40, size: 'max' });
const holds = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 100 });
const clipped = (value) => Math.min(Math.max(value, 0), 255);
const mixed = (a, b, share) => (a * (256 - share) + b * share + 128) >> 8;

/** Lays the triples out as three runs, and checks the first after `run`, and that the byte after it is untouched. */
function expectRun(samples, run, reference) {
  [first, second, third].forEach((address, n) =>
    kernel
      .bytes(address, 64)
      .fill(GUARD)
      .set(samples.map((triple) => triple[n])),
  );
  run(samples.length);
  expect([...kernel.bytes(first, samples.length + 1)]).toEqual([...samples.map(reference), GUARD]);
}

test('blend', () =>
  holds(triples, weight, (samples, share) => {
    expectRun(
      samples,
      (length) => kernel.exports.blend(first, second, length, share),
      ([a, b]) => mixed(a, b, share),
    );
  }));

test('blendMasked', () =>
  holds(triples, weight, (samples, opacity) => {
    const share = (mask) => ((mask * opacity) >> 8) + ((mask * opacity) >> 15);
    const run = (length) => kernel.exports.blendMasked(first, second, third, length, opacity);
    expectRun(samples, run, ([a, b, mask]) => mixed(a, b, share(mask)));
  }));

test('lumaKeyMask', () =>
  holds(triples, (samples) => {
    expectRun(
      samples,
      (length) => kernel.exports.lumaKeyMask(first, second, length),
      ([, luma]) => clipped(4 * (luma - 16)),
    );
  }));

test('narrow', () =>
  holds(triples, (samples) => {
    const word = ([, high, low]) => 4 * high + (low & 3);
    const run = (length) => {
      kernel.int16s(second, length).set(samples.map(word));
      kernel.exports.narrow(first, second, length);
    };
    expectRun(samples, run, (triple) => clipped((word(triple) + 2) >> 2));
  }));

test('wipeMaskRow', () =>
  holds(triples, byte, byte, fc.nat(2), (samples, down, edge, join) => {
    const run = (length) => {
      kernel.float32s(second, length).set(samples.map(([, across]) => across));
      kernel.exports.wipeMaskRow(first, second, length, down, join, edge, 2);
    };
    const field = (across) => [Math.max(across, down), across + down, Math.hypot(across, down)][join];
    expectRun(samples, run, ([, across]) => clipped(Math.trunc(2 * (edge - field(across)) + 128)));
  }));

test('resampleRows and resampleColumns', () => {
  const [side, taps, outputs] = [21, 16, 5];
  const weights = fc.array(fc.integer({ min: -4000, max: 6000 }), { minLength: taps, maxLength: taps });
  const filters = fc.array(fc.tuple(fc.nat(side - taps), weights), { minLength: outputs, maxLength: outputs });
  holds(fc.array(byte, { minLength: side * side, maxLength: side * side }), filters, (picture, table) => {
    kernel.bytes(second, picture.length).set(picture);
    table.forEach(([start, values], n) => {
      kernel.int32s(third + n * (4 + 2 * taps), 1)[0] = start;
      kernel.int16s(third + n * (4 + 2 * taps) + 4, taps).set(values);
    });
    const filtered = ([start, values], at) =>
      clipped(values.reduce((sum, value, tap) => sum + value * at(start + tap), 1 << 13) >> 14);
    const places = [...Array(side).keys()];
    kernel.exports.resampleRows(first, outputs, outputs, second, side, side, third, taps);
    const rows = places.flatMap((y) => table.map((filter) => filtered(filter, (x) => picture[y * side + x])));
    expect([...kernel.bytes(first, side * outputs)]).toEqual(rows);
    kernel.exports.resampleColumns(first, side, outputs, second, side, 1, third, taps);
    const columns = table.flatMap((filter) => places.map((x) => filtered(filter, (y) => picture[y * side + x])));
    expect([...kernel.bytes(first, side * outputs)]).toEqual(columns);
  });
});
