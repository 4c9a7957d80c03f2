import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { runJob } from '#jobs';
import { decodeInDisplayOrder, VideoDecoder } from '#video';
import { ffmpeg, psnr, scratchFolder } from '../support/environment.js';
import { FRAME_COUNT, randomStream } from './random-stream.js';
import { codedFrames, largestDifference, ourSamples, theirSamples } from './support.js';

const scratch = scratchFolder();
const SEEDS = [1, 2, 3, 4, 5, 6].map((n) => n * 987_654_321);

function randomFile(seed, textured) {
  const path = scratch(`random-${seed}-${textured}.m2v`);
  writeFileSync(path, randomStream(seed, textured));
  return path;
}

describe('streams of random decisions', () => {
  test.each(SEEDS)("every prediction gives ffmpeg's samples exactly (seed %i)", async (seed) => {
    const path = randomFile(seed, false);
    expect(largestDifference(await ourSamples(path), theirSamples(path))).toBe(0);
  });

  test.each(SEEDS)("with residuals, the samples are ffmpeg's but for the IDCT's rounding (seed %i)", async (seed) => {
    const path = randomFile(seed, true);
    expect(largestDifference(await ourSamples(path), theirSamples(path))).toBeLessThanOrEqual(2);
  });

  test.each(SEEDS)('they come back through baseband as the same bytes (seed %i)', async (seed) => {
    const input = randomFile(seed, true);
    await runJob({ type: 'decode', input, output: `${input}.y4m` }, { threads: 1 });
    await runJob({ type: 'encode', input: `${input}.y4m`, output: `${input}.again.m2v` }, { threads: 1 });
    expect(readFileSync(`${input}.again.m2v`).equals(readFileSync(input))).toBe(true);
  });
});

describe("ffmpeg's streams", () => {
  const INTERLACED = ['-flags', '+ildct+ilme', '-top', 1];
  test.each([
    ['MPEG-1 of an odd size', '173x101', ['-c:v', 'mpeg1video', '-bf', 2, '-q:v', 1]],
    ['open GOPs at the finest step', '176x144', ['-c:v', 'mpeg2video', '-bf', 2, '-g', 6, '-q:v', 1, '-qmin', 1]],
    [
      'the second VLC table and scan',
      '176x144',
      ['-c:v', 'mpeg2video', ...INTERLACED, '-intra_vlc', 1, '-alternate_scan', 1, '-q:v', 2],
    ],
    [
      '4:2:2 with the non-linear scale',
      '176x144',
      ['-c:v', 'mpeg2video', '-pix_fmt', 'yuv422p', '-non_linear_quant', 1, '-qmax', 28],
    ],
  ])('%s', async (name, size, options) => {
    const path = scratch(`${name.replace(/\W/g, '')}.m2v`);
    const source = [
      '-f',
      'lavfi',
      '-i',
      `testsrc2=s=176x144:d=0.6,noise=alls=20:allf=t,scale=${size.replace('x', ':')}`,
    ];
    ffmpeg(...source, ...options, '-f', 'mpeg2video', path);
    const [ours, theirs] = [await ourSamples(path), theirSamples(path)];
    expect(largestDifference(ours, theirs)).toBeLessThanOrEqual(3);
    expect(psnr(ours, theirs)).toBeGreaterThan(56);
  });
});

test('whatever bytes are changed, every frame is decoded or concealed', async () => {
  const { sequence, frames } = await codedFrames(randomFile(SEEDS[0], true));
  const offset = fc.oneof(fc.nat(40), fc.nat(5000));
  const change = fc.record({ frame: fc.nat(FRAME_COUNT - 1), at: offset, bytes: fc.uint8Array({ maxLength: 6 }) });
  const { workspace } = new VideoDecoder(sequence);
  let faulty = 0;
  fc.assert(
    fc.property(fc.array(change, { minLength: 1, maxLength: 5 }), (changes) => {
      const damaged = frames.map(({ data }) => ({ data: data.slice() }));
      for (const { frame, at, bytes } of changes) damaged[frame].data.set(bytes, at % (damaged[frame].data.length - 6));
      const faults = Array.from(
        decodeInDisplayOrder(new VideoDecoder(sequence, workspace), damaged),
        (frame) => frame.faults.length,
      );
      faulty += Number(faults.some(Boolean));
      expect(faults).toHaveLength(FRAME_COUNT);
    }),
    { seed: 262, numRuns: 200 },
  );
  expect(faulty).toBeGreaterThan(100);
});
