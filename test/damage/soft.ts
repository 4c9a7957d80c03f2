import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { decideBits, oddsOfRivals } from '#damage';
import { modulate, transmit } from '../../bench/damage/channel.js';
import { scorer } from '../../bench/damage/experiment.js';
import { psnr, scratchFolder } from '../support/environment.js';
import { BASELINE, decoded, job, makeClip, MPEG2, samplesOf } from './support.js';

const file = scratchFolder();
const CODINGS = { mpeg2: `${MPEG2} -f mpeg2video`, h264: `${BASELINE} -qp 26 -g 6 -x264-params slices=9` };

test('a noiseless signal gives its bytes back, either way up, with no doubts', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 300 }), fc.boolean(), (bytes, isInverted) => {
      const soft = modulate(bytes).map((value) => (isInverted ? -value : value));
      expect(decideBits(soft, isInverted)).toEqual({ bytes, rivals: [] });
    }),
    { seed: 1 },
  );
});

test('the metrics foretell how many bits are wrong', () => {
  const slice = Buffer.concat([Buffer.of(0, 0, 1, 1), Buffer.alloc(50_000, 0x96)]);
  const { soft, errors } = transmit(slice, 'mpeg2', 6.5, 1);
  const expected = decideBits(soft).rivals.reduce((sum, { metric }) => sum + 1 / (1 + Math.exp(metric)), 0);
  expect(expected / errors.length).toBeCloseTo(1, 0);
});

test("a macroblock's odds are those of all the paths that differ within it", () => {
  const rivals = [
    { bit: 3, metric: 0 },
    { bit: 9, metric: Math.log(2) },
    { bit: 25, metric: Math.log(4) },
  ];
  expect(oddsOfRivals({ first: 5, end: 8, endBits: [10, 20, 30] }, rivals)).toEqual([1 + 0.5 + 1 * 0.5, 0, 0.25]);
});

test.each(['mpeg2', 'h264'])(
  'over a noisy channel, soft input finds more of the damage in %s, and gives better pictures',
  (format) => {
    const clean = readFileSync(makeClip(file(format), CODINGS[format]));
    const score = scorer(clean, format, transmit(clean, format, 8, 1));
    const hard = score('hard');
    const soft = score('soft');
    expect(soft.detected).toBeGreaterThan(Math.max(0.7, hard.detected));
    expect(soft.falseAlarms).toBeLessThan(0.03);
    expect(soft.psnr).toBeGreaterThan(hard.psnr + 2);
  },
);

test.each([
  ['a.m2v', MPEG2],
  ['a.ts', MPEG2],
  ['a.264', CODINGS.h264],
])('soft %s decodes at any phase and polarity', async (name, options) => {
  const clean = makeClip(file(name), `${options} -frames:v 4`);
  writeFileSync(
    file('turned.soft'),
    modulate(Buffer.concat([Buffer.of(0), readFileSync(clean)]))
      .subarray(5)
      .map((value) => -value),
  );
  expect((await decoded(file('turned.soft'), { soft: true })).samples.equals((await decoded(clean)).samples)).toBe(
    true,
  );
});

test('repair corrects a weak wrong bit inside a transport stream, and says so', async () => {
  const clean = makeClip(file('b.ts'), `${MPEG2} -frames:v 4`);
  const bytes = readFileSync(clean);
  const soft = modulate(bytes).map((value, n) => value + ((n * 7) % 33) - 16);
  // The first bit after a slice's header is its first macroblock's address.
  const bit = 8 * (bytes.indexOf('00000105', 0, 'hex') + 4) + 6;
  soft[bit] = 0;
  writeFileSync(file('b.soft'), soft);
  const { damage } = await job('repair', file('b.soft'), file('b.m2v'), { soft: true });
  expect(damage.items).toMatchObject([
    { frame: 0, macroblocks: 0, cause: expect.stringContaining('1 macroblock corrected') },
  ]);
  expect(psnr(samplesOf(file('b.m2v')), samplesOf(clean))).toBe(Infinity);
});
