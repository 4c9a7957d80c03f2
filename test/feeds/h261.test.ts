import fc from 'fast-check';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { H261Stream, openH261, restuffH261 } from '#h261';
import { InputError } from '#support';
import { h261Kernel } from '../../libs/h261/format.js';
import {
  CORPUS,
  describeWithCorpus,
  ffmpeg,
  molecast,
  molecastReport,
  psnr,
  scratchFolder,
} from '../support/environment.js';
import { CIF, decoded, panned, QCIF, run, times, writeY4m } from './support.js';

const scratch = scratchFolder();
const [master, theirs, out] = ['master.y4m', 'theirs.h261', 'out.h261'].map((name) => scratch(name));
const STUFFING = '00000001111';
const pictures = times(30, (n) => panned(n));
const ours = (path) => Array.from(openH261(path).frames, (frame) => Buffer.from(frame));
const quality = (frames, wanted) => psnr(Buffer.concat(frames), Buffer.concat(wanted));
const bitsOf = (path) => [...readFileSync(path)].map((byte) => byte.toString(2).padStart(8, '0')).join('');
const writeBits = (path, bits) =>
  writeFileSync(path, Buffer.from(bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2))));
const pictureStarts = (bits) => [...bits.matchAll(/0{15}10000/g)].map((match) => match.index);

/** Two IDCTs within IEEE 1180's limits differ by 2 at most, and prediction adds a little. */
function expectSameButForIdct(frames, wanted) {
  expect(quality(frames, wanted)).toBeGreaterThan(52);
  expect(frames.filter((frame, n) => frame.some((sample, at) => (sample - wanted[n][at]) ** 2 > 4 ** 2))).toHaveLength(
    0,
  );
}

beforeAll(() => {
  ffmpeg('-i', writeY4m(master, pictures), '-q:v', 6, theirs);
});

test('the loop filter is that of 3.2.3', () => {
  const kernel = h261Kernel('qcif');
  const source = kernel.allocate(64);
  const target = kernel.allocate(64);
  const taps = (place) =>
    place % 7
      ? [
          [place - 1, 1],
          [place, 2],
          [place + 1, 1],
        ]
      : [[place, 4]];
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 255)), { minLength: 64, maxLength: 64 }), (block) => {
      kernel.bytes(source, 64).set(block);
      kernel.exports.filterBlock(source, target, 8);
      const terms = (n) =>
        taps(n >> 3).flatMap(([y, down]) => taps(n & 7).map(([x, across]) => down * across * block[8 * y + x]));
      expect([...kernel.bytes(target, 64)]).toEqual(times(64, (n) => terms(n).reduce((a, b) => a + b, 8) >> 4));
    }),
    { seed: 1, numRuns: 50 },
  );
});

test.each([
  ['QCIF with the loop filter', QCIF, ['-q:v', 2, '-flags', '+loop']],
  ['CIF with quantisers that change', CIF, ['-s', '352x288', '-b:v', '400k', '-lumi_mask', 0.2, '-scplx_mask', 0.3]],
])("ffmpeg's %s decodes as ffmpeg does", (_, size, options) => {
  ffmpeg('-i', master, '-frames:v', 14, ...options, out);
  expectSameButForIdct(ours(out), decoded(out, size));
});

describeWithCorpus('real material', () => {
  test("PVRG's stream, which leaves out two groups and ends with a bare header, decodes as ffmpeg does", () => {
    const path = join(CORPUS, 'h261', 'pvrg_short_cif.h261');
    // ffmpeg shows stale memory wherever nothing was sent.
    const sent = (frames) => frames.slice(0, 7).map((frame) => frame.subarray(0, 352 * 240));
    const frames = ours(path);
    expectSameButForIdct(sent(frames), sent(decoded(path, CIF)));
    expect(frames.slice(7)).toEqual([frames[6]]);
  });

  test("at 64 kbit/s, pictures are better than ffmpeg's own, which takes no fewer bits", async () => {
    const foreman = scratch('foreman.y4m');
    ffmpeg(
      '-r',
      30,
      '-i',
      join(CORPUS, 'source', 'foreman_cif_intra.264'),
      '-vf',
      'framestep=3,scale=176:144',
      '-frames:v',
      50,
      foreman,
    );
    ffmpeg(
      '-i',
      foreman,
      '-b:v',
      '64k',
      '-maxrate',
      '64k',
      '-bufsize',
      '64k',
      '-mbd',
      'rd',
      '-trellis',
      2,
      scratch('peer.h261'),
    );
    await run('encode', out, { input: foreman, bitrate: 64_000 });
    const wanted = decoded(foreman);
    expect(statSync(out).size).toBeLessThanOrEqual(statSync(scratch('peer.h261')).size);
    expect(quality(decoded(out), wanted)).toBeGreaterThan(quality(decoded(scratch('peer.h261')), wanted) + 1);
  });
});

test.each([
  [48_000, 25, 3, 'qcif'],
  [64_000, 10, 1, 'qcif'],
  [128_000, 10, 1, 'cif'],
])(
  '%i bit/s at %i/%i Hz in %s keeps its rate and its buffer, and ffmpeg decodes it',
  async (bitrate, numerator, denominator, size) => {
    // Still pictures at the end would let the buffer run dry.
    const frames = [...pictures.slice(0, 15), ...times(25, () => Buffer.alloc(pictures[0].length, 128))];
    const input = writeY4m(scratch('rate.y4m'), frames, { rate: `${numerator}:${denominator}` });
    const { h261 } = await run('encode', out, { input, bitrate, size });
    const bits = bitsOf(out);
    const share = (bitrate * denominator) / numerator;
    const backlogs = [...pictureStarts(bits).slice(1), bits.length].map((end, n) => end - (n + 1) * share);
    expect(Math.min(...backlogs)).toBeGreaterThan(-1);
    expect(Math.max(...backlogs)).toBeLessThan(bitrate);
    expect(backlogs.at(-1)).toBeLessThan(0.002 * bits.length);
    expect(h261.stuffingBits).toBeGreaterThan(0);
    expect(openH261(out).format.frameRate).toEqual({ numerator, denominator });
    const shown = decoded(out, size === 'cif' ? CIF : QCIF);
    expectSameButForIdct(ours(out), shown);
    if (size === 'qcif') expect(quality(shown, frames)).toBeGreaterThan(32);
  },
);

test('stuffing is added and stripped with no sample changed', () => {
  const [plain, stuffed, stripped] = ['plain', 'stuffed', 'stripped'].map((name) => scratch(`${name}.h261`));
  molecastReport('stuff', theirs, '--strip', '-o', plain);
  expect(molecastReport('stuff', plain, '--bitrate', '512k', '-o', stuffed).bitRate / 512_000).toBeCloseTo(1, 2);
  molecastReport('stuff', stuffed, '--strip', '-o', stripped);
  expect(Buffer.concat(decoded(stuffed)).equals(Buffer.concat(decoded(theirs)))).toBe(true);
  expect(readFileSync(stripped).equals(readFileSync(plain))).toBe(true);
  expect(molecast('stuff', plain, '-o', out, '--force')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--strip'),
  });
});

test('stuffing may stand wherever an address may', async () => {
  // Address 1, intra, and six blocks of a DC level and an end of block.
  const macroblock = (level) => `10001${`${level.toString(2).padStart(8, '0')}10`.repeat(6)}`;
  const group = (number, gap) =>
    `${'0'.repeat(15)}1${number}001000${gap}${times(33, (n) => macroblock(20 + 5 * n) + gap).join('')}`;
  const picture = (gap) =>
    `${'0'.repeat(15)}10000000000000110${['0001', '0011', '0101'].map((number) => group(number, gap)).join('')}`;
  writeBits(scratch('bare.h261'), picture(''));
  writeBits(scratch('gaps.h261'), picture(STUFFING.repeat(2)));
  expect(ours(scratch('gaps.h261'))[0].equals(decoded(scratch('bare.h261'))[0])).toBe(true);
  await run('stuff', out, { input: scratch('gaps.h261') });
  expect(readFileSync(out)).toEqual(readFileSync(scratch('bare.h261')));
});

test('skipped pictures are shown as repeats, at their times', () => {
  ffmpeg('-i', writeY4m(scratch('four.y4m'), pictures.slice(0, 4), { rate: '30000:1001' }), '-q:v', 6, out);
  const bits = [...bitsOf(out)];
  pictureStarts(bits.join('')).forEach((start, n) =>
    bits.splice(start + 20, 5, ...[30, 0, 6, 8][n].toString(2).padStart(5, '0')),
  );
  writeBits(scratch('skips.h261'), bits.join(''));
  const steady = ours(out);
  expect(openH261(scratch('skips.h261')).format.frameRate).toEqual({ numerator: 15000, denominator: 1001 });
  expect(ours(scratch('skips.h261')).map((frame) => steady.findIndex((other) => other.equals(frame)))).toEqual([
    0, 1, 1, 1, 2, 3,
  ]);
});

test('a mosaic changes no sample, and slower or shorter inputs hold their last picture', async () => {
  const inputs = await Promise.all(
    [
      [1, 12],
      [3, 4],
      [2, 3],
      [1, 1],
    ].map(async ([ticks, count], n) => {
      const input = writeY4m(scratch(`${n}.y4m`), pictures.slice(4 * n, 4 * n + count), {
        rate: `30000:${1001 * ticks}`,
      });
      await run('encode', scratch(`${n}.h261`), { input, bitrate: 256_000 });
      return { ticks, path: scratch(`${n}.h261`), frames: decoded(scratch(`${n}.h261`)) };
    }),
  );
  molecastReport('mosaic', ...inputs.map(({ path }) => path), '-o', out, '--force');
  const quarter = (frame, n) =>
    Buffer.concat(
      [
        [0, 1],
        [352 * 288, 2],
        [352 * 360, 2],
      ].flatMap(([offset, scale]) => {
        const width = 176 / scale;
        const height = 144 / scale;
        return times(height, (y) =>
          frame.subarray(offset + ((n >> 1) * height + y) * 2 * width + (n & 1) * width).subarray(0, width),
        );
      }),
    );
  const shown = decoded(out, CIF).map((frame) =>
    inputs.map(({ frames }, n) => frames.findIndex((own) => own.equals(quarter(frame, n)))),
  );
  expect(shown).toEqual(
    times(12, (tick) => inputs.map(({ ticks, frames }) => Math.min(Math.floor(tick / ticks), frames.length - 1))),
  );
});

test.each([
  ['is CIF', (path) => ffmpeg('-i', master, '-frames:v', 1, '-s', '352x288', path)],
  ['is not H.261', (path) => ffmpeg('-i', master, '-frames:v', 1, '-f', 'h263', path)],
  ['is empty', (path) => writeFileSync(path, '')],
  ['picture 30 is cut short in group', (path) => writeFileSync(path, readFileSync(theirs).subarray(0, -40))],
  ['picture 30 is cut short in group 3', (path) => writeBits(path, bitsOf(theirs).replace(/(.*)0{15}10101.*/, '$1'))],
])('a mosaic refuses an input that %s, and writes nothing', async (cause, make) => {
  const bad = scratch('bad.h261');
  const output = scratch('refused.h261');
  make(bad);
  await expect(run('mosaic', output, { inputs: [theirs, theirs, bad, theirs] })).rejects.toThrow(`${bad}: ${cause}`);
  expect(existsSync(output)).toBe(false);
});

test('a mutated stream gives pictures, which a copy of it gives too, or an error that names it', async () => {
  const path = scratch('mutated.h261');
  const copy = scratch('copy.h261');
  ffmpeg('-i', master, '-frames:v', 4, '-q:v', 20, '-flags', '+loop', path);
  const whole = readFileSync(path);
  const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.oneof(fc.nat(255), fc.constant(0))), { maxLength: 2 });
  const outcomes = { read: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(changes, fc.option(fc.nat(whole.length), { nil: undefined, freq: 2 }), async (edits, length) => {
      const bytes = Buffer.from(whole);
      for (const [at, value] of edits) bytes[at] = value;
      writeFileSync(path, bytes.subarray(0, length));
      try {
        const frames = ours(path);
        const parts = [];
        await restuffH261(new H261Stream(path), { write: (part) => parts.push(Buffer.from(part)) });
        writeFileSync(copy, Buffer.concat(parts));
        expect(Buffer.concat(ours(copy)).equals(Buffer.concat(frames))).toBe(true);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof InputError) || !error.message.startsWith(`${path}: `)) throw error;
        outcomes.refused++;
      }
    }),
    { seed: 261, numRuns: 120 },
  );
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(10);
});
