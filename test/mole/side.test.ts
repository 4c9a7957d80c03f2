import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { beforeAll, expect, test } from '@jest/globals';
import { InputError } from '#support';
import { ffmpeg, psnr, scratchFolder } from '../support/environment.js';
import {
  constantRate,
  decoded,
  expectLegal,
  firstGeneration,
  interlaced,
  judged,
  run,
  sameBytes,
  seeded,
  writeBaseband,
} from './support.js';

const scratch = scratchFolder();
const SIZE = { width: 176, height: 160 };
const OPTIONS = ['-g', 9, '-bf', 2, ...interlaced(), ...constantRate('500k', 229376)];
const FIRST = firstGeneration(scratch('first.m2v'), { frames: 19 }, ...OPTIONS);
const [SIDE, OUTPUT] = [scratch('first.mole'), scratch('second.m2v')];
let plain;

beforeAll(async () => {
  plain = await decoded(FIRST, { plain: true, side: SIDE });
});

const encode = (input, side = SIDE, output = OUTPUT) => run({ type: 'encode', input, side, output });

function sideFile(bytes) {
  writeFileSync(scratch('odd.mole'), bytes);
  return scratch('odd.mole');
}

async function expectRefusal(input, side, message) {
  const refused = encode(input, side, scratch('refused.m2v'));
  await expect(refused).rejects.toThrow(InputError);
  await expect(refused).rejects.toThrow(message);
  expect(existsSync(scratch('refused.m2v'))).toBe(false);
}

test('8-bit samples and a side file give the same bytes', async () => {
  await encode(plain.path);
  expect(sameBytes(FIRST, OUTPUT)).toBe(true);
});

test('so does studio baseband that has been cut to 8 bits', async () => {
  const { format, frames } = await decoded(FIRST, { side: scratch('both.mole') }, scratch('studio.y4m'));
  const cut = frames.map((frame) => Uint8Array.from(new Uint16Array(frame.buffer).map((word) => word >> 2)));
  await encode(
    writeBaseband(scratch('cut.y4m'), { format: { ...format, bitDepth: 8 }, frames: cut }),
    scratch('both.mole'),
  );
  expect(sameBytes(FIRST, OUTPUT)).toBe(true);
});

test('after ProRes, the side file gives a better second generation', async () => {
  const { path } = await decoded(FIRST, {}, scratch('studio.y4m'));
  ffmpeg('-i', path, '-c:v', 'prores_ks', '-profile:v', 3, '-flags', '+ildct', scratch('tape.mov'));
  ffmpeg('-i', scratch('tape.mov'), '-strict', -1, scratch('tape.y4m'));
  const lumas = (file) => Buffer.concat(judged(file, SIZE).map(({ luma }) => luma));
  await run({
    type: 'encode',
    input: scratch('tape.y4m'),
    output: scratch('blind.m2v'),
    bitrate: 500_000,
    chroma: '420',
  });
  await encode(scratch('tape.y4m'));
  await expectLegal(OUTPUT);
  expect(psnr(lumas(OUTPUT), lumas(FIRST))).toBeGreaterThan(psnr(lumas(scratch('blind.m2v')), lumas(FIRST)) + 3);
});

test('what was changed on purpose is coded as it is now, and not as the side file remembers it', async () => {
  const frames = plain.frames.map((frame, n) =>
    n === 4 ? frame.slice().fill(200) : frame.slice().fill(220, 0, 16 * SIZE.width),
  );
  const { warnings } = await encode(writeBaseband(scratch('changed.y4m'), { ...plain, frames }));
  await expectLegal(OUTPUT);
  judged(OUTPUT, SIZE).forEach(({ samples }, n) => expect(psnr(samples, frames[n])).toBeGreaterThan(30));
  expect(warnings.join()).toContain('1 frame is not what the side file describes');
});

test('the side file of another clip is refused', async () => {
  const other = async (name, shape) =>
    (await decoded(firstGeneration(scratch(name), shape, ...OPTIONS), { plain: true })).path;
  await expectRefusal(
    await other('other.m2v', { name: 'spiral', frames: 19 }),
    SIDE,
    'first.mole: is the side file of another clip',
  );
  await expectRefusal(
    await other('small.m2v', { size: '64x64', frames: 19 }),
    SIDE,
    /describes pictures of 176x160, but .* are 64x64/,
  );
  const shorter = writeBaseband(scratch('shorter.y4m'), { ...plain, frames: plain.frames.slice(1) });
  await expectRefusal(shorter, SIDE, /describes 19 frames, but .*shorter\.y4m has 18/);
});

test('a side file that is foreign, later, cut short or damaged is refused', async () => {
  const bytes = readFileSync(SIDE);
  await expectRefusal(plain.path, FIRST, 'first.m2v: is not a side file for pictures');
  await expectRefusal(plain.path, sideFile(''), 'odd.mole: is not a side file for pictures');
  await expectRefusal(plain.path, sideFile(bytes.with(8, 2)), 'odd.mole: is a side file of version 2');
  for (const length of [8, 12, 500, bytes.length - 1]) {
    await expectRefusal(plain.path, sideFile(bytes.subarray(0, length)), 'is cut short');
  }
  await expectRefusal(plain.path, sideFile(bytes.with(-30, bytes.at(-30) ^ 1)), 'the record of frame 18 is damaged');
});

test.each([2, 4, 6])('mutated records with true checks give an error or the right pictures (seed %i)', async (seed) => {
  const [random, bytes] = [seeded(seed), readFileSync(SIDE)];
  const parts = [bytes.subarray(0, 12)];
  for (let at = 12; at < bytes.length - 8; at += 8 + bytes.readUInt32LE(at)) {
    const record = inflateRawSync(bytes.subarray(at + 8, at + 8 + bytes.readUInt32LE(at)));
    for (let count = random(seed); count; count--) record[100 + random(record.length - 100)] ^= 1 << random(8);
    const deflated = deflateRawSync(record);
    parts.push(new Uint8Array(Uint32Array.of(deflated.length, crc32(deflated)).buffer), deflated);
  }
  const error = await encode(plain.path, sideFile(Buffer.concat([...parts, bytes.subarray(-8)]))).then(
    () => undefined,
    (thrown) => thrown,
  );
  if (error) return expect(error).toBeInstanceOf(InputError);
  await expectLegal(OUTPUT);
  judged(OUTPUT, SIZE).forEach(({ samples }, n) => expect(psnr(samples, plain.frames[n])).toBeGreaterThan(28));
});
