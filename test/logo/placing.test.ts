// Where an image goes, its colours and its strength; and the images that are refused.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import sharp from 'sharp';
import { InputError } from '#support';
import { Workspace } from '#video';
import { judged, seeded } from '../mole/support.js';
import { ffmpeg, molecast, molecastReport, scratchFolder } from '../support/environment.js';
import { logo, meanOf, samplesIn, writePng } from './support.js';

const scratch = scratchFolder();
const [RED, WHITE, OUTPUT] = ['red.png', 'white.png', 'out.m2v'].map(scratch);
const SIZE = { width: 160, height: 96 };
const INSIDE = { x: 40, y: 40, width: 16, height: 16 };
const AT = { at: { x: 32, y: 32 } };

function black(name, size, frames, ...options) {
  ffmpeg(
    '-f',
    'lavfi',
    '-i',
    `color=black:s=${size}:r=25`,
    '-frames:v',
    frames,
    '-c:v',
    'mpeg2video',
    '-q:v',
    2,
    ...options,
    scratch(name),
  );
  return scratch(name);
}

const BLACK = black('black.m2v', '160x96', 20, '-bf', 2);
const file = (name, bytes) => (writeFileSync(scratch(name), bytes), scratch(name));
const svg = (body, size = 'width="32" height="32"') => `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${body}</svg>`;
const RED_SQUARE = '<rect width="32" height="32" fill="red"/>';

beforeAll(() =>
  Promise.all([writePng(RED, 32, 32, () => [255, 0, 0, 255]), writePng(WHITE, 32, 32, () => [255, 255, 255, 255])]),
);

function expectColour(wanted, size = SIZE) {
  const [{ samples }] = judged(OUTPUT, size);
  wanted.forEach((level, plane) =>
    expect(Math.abs(meanOf(samplesIn(samples, size, INSIDE, plane)) - level)).toBeLessThan(2),
  );
}

const [RED_601, RED_709] = [
  [81, 90, 240],
  [63, 102, 240],
];

test("colours follow the stream's matrix: stated, assumed from its size, or given", async () => {
  await logo(BLACK, OUTPUT, RED, AT);
  expectColour(RED_601);
  await logo(BLACK, OUTPUT, RED, { ...AT, matrix: 'bt709' });
  expectColour(RED_709);
  await logo(black('stated.m2v', '160x96', 1, '-colorspace', 'bt709', '-seq_disp_ext', 'always'), OUTPUT, RED, AT);
  expectColour(RED_709);
  await logo(black('hd.m2v', '1280x720', 1), OUTPUT, RED, AT);
  expectColour(RED_709, { width: 1280, height: 720 });
});

test('corners are those of the safe area, and a square stays square on wide samples', async () => {
  const wide = black('wide.m2v', '720x576', 1, '-aspect', '16:9');
  const areaOf = async (options) => (await logo(wide, OUTPUT, WHITE, options)).area;
  expect(await areaOf({})).toEqual({ x: 661, y: 29, width: 23, height: 32 });
  expect(await areaOf({ corner: 'bottom-left', height: 64 })).toEqual({ x: 36, y: 483, width: 45, height: 64 });
  expect(await areaOf({ at: { x: 1, y: 3 } })).toEqual({ x: 1, y: 3, width: 32, height: 32 });
});

test('the command takes an opacity, a range and a fade', () => {
  molecastReport(
    'logo',
    BLACK,
    '--image',
    WHITE,
    '--at',
    '32,32',
    '--opacity',
    '50%',
    '--from',
    2,
    '--to',
    16,
    '--fade',
    3,
    '-o',
    OUTPUT,
    '--force',
  );
  const quarters = judged(OUTPUT, SIZE).map(
    ({ samples }) => Math.round((8 * (meanOf(samplesIn(samples, SIZE, INSIDE)) - 16)) / 219) || 0,
  );
  expect(quarters.join('')).toBe('00123444444443210000');
});

test('an interlaced frame fades field by field', async () => {
  await logo(black('fields.m2v', '160x96', 6, '-flags', '+ildct', '-top', 1), OUTPUT, WHITE, {
    ...AT,
    fade: 2,
    to: '6',
  });
  const [{ samples }] = judged(OUTPUT, SIZE);
  const [top, bottom] = [40, 41].map((y) => meanOf(samplesIn(samples, SIZE, { ...INSIDE, y, height: 1 })));
  expect(Math.abs(top - (16 + 219 / 3)) + Math.abs(bottom - (16 + 219 / 2))).toBeLessThan(6);
});

test('an image as tools save it gives the same colour', async () => {
  const images = [
    file('palette.png', await sharp(RED).png({ palette: true }).toBuffer()),
    file('deep.png', await sharp(RED).removeAlpha().toColourspace('rgb16').png({ progressive: true }).toBuffer()),
    file('plain.svg', svg(RED_SQUARE)),
    file(
      'windows.SVG',
      Buffer.from(
        `\ufeff<?xml version="1.0" encoding="UTF-16"?>\r\n${svg(RED_SQUARE, 'viewBox="0 0 32 32"')}\r\n`,
        'utf16le',
      ),
    ),
  ];
  for (const image of images) {
    await logo(BLACK, OUTPUT, image, AT);
    expectColour(RED_601);
  }
});

test.each([
  [() => RED, { at: { x: 140, y: 0 } }, 'red.png: 32x32 samples at 140,0 run off the 160x96 picture'],
  [() => RED, { at: { x: 0, y: -1 } }, 'run off the 160x96 picture'],
  [() => RED, { from: '00:00:05:00' }, /black\.m2v: .*00:00:05:00/],
  [() => RED, { from: '9', to: '9' }, 'there are no frames from 00:00:00:09 to 00:00:00:09'],
  [() => scratch('absent.png'), {}, 'absent.png'],
  [() => file('text.png', 'a logo'), {}, 'text.png: is not a PNG or SVG image'],
  [() => file('short.png', readFileSync(RED).subarray(0, 70)), {}, 'short.png: is not a readable PNG image'],
  [() => file('huge.svg', svg('', 'width="20000" height="20000"')), {}, 'the limit for an image is 8192 pixels a side'],
  [() => file('clear.svg', svg('')), {}, 'clear.svg: is wholly transparent'],
  [
    () => file('linked.svg', svg('\n<image href="red.png" width="9" height="9"/>')),
    {},
    'linked.svg:2: refers to "red.png"',
  ],
])('bad input %# is refused, and nothing is written', async (image, options, message) => {
  const refused = logo(BLACK, scratch('refused.m2v'), image(), options);
  await expect(refused).rejects.toThrow(InputError);
  await expect(refused).rejects.toThrow(message);
  expect(existsSync(scratch('refused.m2v'))).toBe(false);
});

test('a position that is not one is a usage error', () => {
  const { status, stderr } = molecast('logo', BLACK, '--image', RED, '--at', 'top', '-o', scratch('refused.m2v'));
  expect([status, stderr]).toEqual([2, expect.stringContaining('--at takes a sample and a line')]);
});

test('the SIMD key is a plain blend, exact where the key is full or empty', () => {
  const { kernel, exports } = new Workspace({ ...SIZE, chroma: '420', progressiveSequence: true });
  const [to, from, fill, key] = [0, 1, 2, 3].map(() => kernel.allocate(64));
  const gain = fc.oneof(fc.constant(256), fc.nat(256));
  fc.assert(
    fc.property(fc.nat(), gain, gain, (seed, ...gains) => {
      const random = seeded(seed);
      const [under, over, alpha] = [from, fill, key].map((address) => kernel.bytes(address, 64));
      for (const bytes of [under, over, alpha]) bytes.set(bytes.map(() => [0, 255, random(256)][random(3)]));
      exports.keyPlane(to, from, 16, fill, key, 16, 4, ...gains);
      kernel.bytes(to, 64).forEach((mixed, n) => {
        const share = (alpha[n] / 255) * (gains[(n >> 4) & 1] / 256);
        expect(Math.abs(mixed - under[n] - share * (over[n] - under[n]))).toBeLessThanOrEqual(share % 1 ? 1.5 : 0);
      });
    }),
    { seed: 1, numRuns: 30 },
  );
});
