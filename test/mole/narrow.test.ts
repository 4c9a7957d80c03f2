import { expect, test } from '@jest/globals';
import { ffmpeg, psnr, scratchFolder } from '../support/environment.js';
import {
  changedMacroblocks,
  decoded,
  firstGeneration,
  interlaced,
  judged,
  lumaOf,
  paint,
  run,
  sameBytes,
  writeBaseband,
} from './support.js';

const scratch = scratchFolder();
const HEIGHT = 64;
const OUTPUT = scratch('again.m2v');
const narrow = (width, name, ...options) =>
  firstGeneration(
    scratch(`${width}.m2v`),
    { name, size: `${width}x${HEIGHT}`, frames: 4 },
    '-bf',
    2,
    '-q:v',
    4,
    ...interlaced(),
    ...options,
  );

test.each([
  [704, 704],
  [640, 720],
  [544, 720],
  [528, 704],
  [480, 720],
  [352, 704],
])('%i samples cover %i, and come back', async (width, active) => {
  const path = narrow(width, 'spiral');
  const wide = await decoded(path, { width: 720 });
  expect(wide.format.width).toBe(720);
  const filters =
    `scale=${active}:${HEIGHT}:flags=lanczos,` +
    `pad=720:${HEIGHT}:${(720 - active) / 2}:0,format=yuv420p,extractplanes=y`;
  const theirs = ffmpeg('-i', path, '-vf', filters, '-frames:v', 1, '-f', 'rawvideo', '-');
  expect(psnr(lumaOf(wide.frames[0], wide.format), theirs)).toBeGreaterThan(42);
  await run({ type: 'encode', input: wide.path, output: OUTPUT });
  expect(sameBytes(path, OUTPUT)).toBe(true);
});

test.each([544, 352])('at %i, noise between black and white comes back too', async (width) => {
  const path = narrow(width, 'cards', '-vf', 'noise=alls=100,lutyuv=y=255*gt(val\\,128)', '-q:v', 20);
  await run({ type: 'encode', input: (await decoded(path, { width: 720 })).path, output: OUTPUT });
  expect(sameBytes(path, OUTPUT)).toBe(true);
});

test('a box on the wide picture costs the macroblocks under it, and shows at its place in the narrow one', async () => {
  const path = narrow(480, 'cards');
  const { format, frames } = await decoded(path, { width: 720 });
  const keyed = frames.map((frame) => paint(frame, format, { x: 612, y: 16, width: 24, height: 16 }));
  await run({ type: 'encode', input: writeBaseband(scratch('keyed.y4m'), { format, frames: keyed }), output: OUTPUT });
  const [before, after] = [path, OUTPUT].map((file) => judged(file, { width: 480, height: HEIGHT })[0].luma);
  expect(changedMacroblocks(before, after, 480)).toEqual(['25,1', '26,1']);
  expect(psnr(after.subarray(24 * 480 + 411, 24 * 480 + 421), new Uint8Array(10).fill(200))).toBeGreaterThan(34);
});

test('other widths are refused', async () => {
  await expect(decoded(narrow(320, 'cards'), { width: 720 })).rejects.toThrow(
    'its pictures are 320 wide, and --width 720 takes those of 704, 640',
  );
  await expect(decoded(narrow(352, 'cards'), { width: 704 })).rejects.toThrow('--width takes 720');
  await expect(decoded(scratch('352.m2v'), { width: 720, plain: true })).rejects.toThrow('cannot go with --plain');
});
