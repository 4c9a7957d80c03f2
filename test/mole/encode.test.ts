// `encode` where there is no MOLE, and what `decode` and `encode` refuse.
import { existsSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { displayed, picturesOf } from '../conform/stream.js';
import { ffmpeg, molecast, psnr, scratchFolder } from '../support/environment.js';
import {
  constantRate,
  decoded,
  expectLegal,
  firstGeneration,
  judged,
  pattern,
  readBaseband,
  run,
  sameBytes,
  writeBaseband,
} from './support.js';

const scratch = scratchFolder();
const SIZE = { width: 176, height: 160 };
const OUTPUT = scratch('out.m2v');

function master(name, shape, ...options) {
  ffmpeg(...pattern(shape), ...options, scratch(name));
  return scratch(name);
}

const MASTER = master('master.y4m', { name: 'spiral', frames: 50 });
const encode = (input, options, threads) => run({ type: 'encode', input, output: OUTPUT, ...options }, threads);
const quality = (path, input, size = SIZE) =>
  psnr(Buffer.concat(judged(path, size).map(({ samples }) => samples)), Buffer.concat(readBaseband(input).frames));

test("at a constant rate it is as good as ffmpeg's default, in no more bits", async () => {
  const { macroblocks, mole } = await encode(MASTER, { bitrate: 400_000 });
  await expectLegal(OUTPUT);
  ffmpeg(
    '-i',
    MASTER,
    '-c:v',
    'mpeg2video',
    '-g',
    12,
    '-bf',
    2,
    '-threads',
    1,
    ...constantRate('400k', 229376),
    scratch('peer.m2v'),
  );
  expect(quality(OUTPUT, MASTER)).toBeGreaterThan(quality(scratch('peer.m2v'), MASTER));
  expect(statSync(OUTPUT).size).toBeLessThan(1.01 * statSync(scratch('peer.m2v')).size);
  expect([macroblocks.fresh, mole]).toEqual([50 * 110, undefined]);
});

test('a variable rate keeps to its average and its ceiling', async () => {
  const { video } = await encode(MASTER, { bitrate: 400_000, vbr: true, maxBitrate: 600_000 });
  await expectLegal(OUTPUT);
  expect(video).toMatchObject({ bitRate: 600_000, constantRate: false });
  expect(Math.abs(video.averageBitRate / 400_000 - 1)).toBeLessThan(0.1);
});

test('interlaced 4:2:2 keeps its chroma and its field order', async () => {
  const input = master('422.y4m', { frames: 7 }, '-pix_fmt', 'yuv422p');
  const { format, frames } = readBaseband(input);
  await encode(writeBaseband(input, { format: { ...format, fieldOrder: 'bff' }, frames }), { bitrate: 3_000_000 });
  await expectLegal(OUTPUT);
  expect(quality(OUTPUT, input, { ...SIZE, chroma: '422' })).toBeGreaterThan(38);
  expect(picturesOf(OUTPUT).filter(({ topFirst, sequence }) => topFirst || sequence.progressive)).toEqual([]);
});

test('the GOP is as asked, and starts again at a scene cut', async () => {
  const [{ format, frames }, other] = [readBaseband(MASTER), readBaseband(master('other.y4m', { frames: 9 }))];
  await encode(writeBaseband(scratch('cut.y4m'), { format, frames: [...frames.slice(0, 11), ...other.frames] }), {
    gop: 8,
    bFrames: 1,
  });
  expect(
    displayed(picturesOf(OUTPUT))
      .map(({ type }) => type)
      .join(''),
  ).toBe('IBPBPBPBIBP' + 'IBPBPBPBI');
});

test('a file is coded in segments, to the same bytes on any number of threads', async () => {
  const input = master('long.y4m', { size: '64x64', frames: 200 });
  await encode(input, { bitrate: 300_000, output: scratch('one.m2v') }, 1);
  await encode(input, { bitrate: 300_000 }, 2);
  await expectLegal(OUTPUT);
  expect(sameBytes(scratch('one.m2v'), OUTPUT)).toBe(true);
});

test('a damaged slice is concealed and reported, and the frames that it does not reach are cloned', async () => {
  const path = firstGeneration(scratch('damaged.m2v'), {}, '-g', 12, '-bf', 2, ...constantRate('800k'));
  const { slicesAt } = picturesOf(path)[1];
  writeFileSync(path, readFileSync(path).fill(0xff, slicesAt + 40, slicesAt + 90));
  const { report, path: input } = await decoded(path);
  expect(report.warnings.join()).toMatch(/\d+ damaged macroblocks were concealed/);
  const { mole } = await encode(input);
  await expectLegal(OUTPUT);
  expect(mole.identicalFrames).toBeGreaterThanOrEqual(23);
});

test('a rate too low for the picture size is refused', async () => {
  await expect(encode(MASTER, { bitrate: 1000 })).rejects.toThrow(
    'master.y4m: 1 kbit/s is too low to hold 176x160 pictures',
  );
});

const file = (name, bytes) => (writeFileSync(scratch(name), bytes), scratch(name));
const cutShort = (path) => (truncateSync(path, statSync(path).size - 100), path);

test.each([
  ['encode', () => [cutShort(master('short.y4m', { frames: 3 }))], /short\.y4m: ends inside frame 2/],
  ['encode', () => [file('none.y4m', 'YUV4MPEG2 W64 H64 F25:1\n')], /none\.y4m: holds no frames/],
  [
    'encode',
    () => [master('large.y4m', { size: '2048x64', frames: 1 })],
    /large\.y4m: the picture is 2048x64; the limit is 1920x1088/,
  ],
  ['decode', () => [file('empty.ts', '')], /empty\.ts: is empty/],
  ['decode', () => [file('notes.ts', 'export {};\n'.repeat(500))], /notes\.ts: is not an MPEG/],
])('%s refuses bad input %# in one line, and writes nothing', (command, args, message) => {
  const output = scratch(command === 'encode' ? 'refused.m2v' : 'refused.y4m');
  const { status, stderr } = molecast(command, ...args(), '-o', output);
  expect(stderr).toMatch(message);
  expect([status, stderr.trim().split('\n').length, existsSync(output)]).toEqual([1, 1, false]);
});
