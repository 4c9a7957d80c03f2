import { mkdirSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import sharp from 'sharp';
import { FRAME_RATES } from '#timecode';
import { describeWithProgram, ffmpeg, psnr, scratchFolder } from '../support/environment.js';
import {
  code,
  conform,
  constantRate,
  HEIGHT,
  label,
  listOf,
  lumas,
  markOf,
  marksOf,
  WIDTH,
  worstPsnr,
  writeMaster,
} from './clips.js';
import { displayed, picturesOf } from './stream.js';

const scratch = scratchFolder();
const reels = { A: scratch('a.m2v'), B: scratch('b.m2v') };
const out = scratch('out.m2v');
const CODING = ['-g', 12, '-bf', 2, '-aspect', '4:3', ...constantRate('600k')];
const BLACK = Buffer.alloc(WIDTH * HEIGHT, 16);
const mixed = (from, to, share) => from.map((sample, n) => 0.5 + sample + share * (to[n] - sample));
const marks = (path = out) => lumas(path).map((frame) => markOf(frame));
const part = (frame, left, top, size = 16) =>
  Buffer.concat(Array.from({ length: size }, (_, y) => frame.subarray((top + y) * WIDTH + left).subarray(0, size)));
let a, b;

beforeAll(() => {
  [a, b] = Object.values(reels).map((path, clip) =>
    lumas(code(writeMaster(scratch(`${clip}.y4m`), clip, 60), path, ...CODING)),
  );
});

test('a dissolve shorter than its event mixes evenly, and the rest is copied', async () => {
  const report = await conform(
    out,
    [
      ['A', 0, 20],
      ['A', 20, 20],
      ['B', 4, 50, { transition: 'D 010' }],
    ],
    reels,
  );
  const wanted = [
    ...a.slice(0, 20),
    ...b.slice(4, 50).map((frame, n) => (n < 10 ? mixed(a[20 + n], frame, (n + 0.5) / 10) : frame)),
  ];
  expect(worstPsnr(lumas(out), wanted)).toBeGreaterThan(36);
  expect(report.copiedFrames).toBe(19 + 25);
});

test('black, gaps and fades', async () => {
  await conform(
    out,
    [
      ['BL', 0, 0],
      ['A', 0, 10, { transition: 'D 004' }],
      ['BL', 0, 3],
      ['B', 0, 5, { at: 16 }],
    ],
    reels,
  );
  const fade = a.slice(0, 10).map((frame, n) => mixed(BLACK, frame, Math.min(1, (n + 0.5) / 4)));
  expect(worstPsnr(lumas(out), [...fade, ...Array(6).fill(BLACK), ...b.slice(0, 5)])).toBeGreaterThan(36);
});

test.each([
  ['001', [8, 40], [104, 40]],
  ['002', [56, 16], [56, 72]],
  ['005', [104, 72], [8, 24]],
  ['021', [56, 40], [0, 40]],
  ['119', [56, 40], [0, 80]],
])('half way through wipe %s, each side shows its own reel', async (pattern, incoming, outgoing) => {
  await conform(
    out,
    [
      ['A', 0, 0],
      ['B', 0, 5, { transition: `W${pattern} 005` }],
    ],
    reels,
  );
  const middle = lumas(out)[2];
  expect(psnr(part(middle, ...incoming), part(b[2], ...incoming))).toBeGreaterThan(33);
  expect(psnr(part(middle, ...outgoing), part(a[2], ...outgoing))).toBeGreaterThan(33);
});

test('M2 runs fast, slow, backwards and frozen', async () => {
  const at = (first, speed) => ['A', first, first + 5, { note: `M2 A ${speed} ${label(first)}` }];
  await conform(out, [at(3, '050.0'), at(40, '012.5'), at(30, '-025.0'), at(17, '000.0')], reels);
  expect(marks()).toEqual([3, 5, 7, 9, 11, 40, 40, 41, 41, 42, 30, 29, 28, 27, 26, 17, 17, 17, 17, 17]);
});

test('with true motion, slow motion shows the moments between frames', async () => {
  ffmpeg('-i', scratch('1.y4m'), '-vf', 'framestep=2,setpts=N/25/TB', '-r', 25, scratch('half.y4m'));
  const events = [['H', 2, 10, { note: `M2 H 012.5 ${label(2)}` }]];
  await conform(out, events, { H: scratch('half.y4m') }, { bitrate: 600_000, trueMotion: true });
  const [made, truth] = [lumas(out)[3], lumas(scratch('1.y4m'))].map((frames) =>
    [frames].flat().map((frame) => part(frame, 40, 32, 48)),
  );
  expect(psnr(made[0], truth[7])).toBeGreaterThan(psnr(truth[6], truth[7]) + 6);
});

test("a 10 Hz H.261 feed is labelled at the list's rate, and repeated or interpolated", async () => {
  const size = { width: 176, height: 144 };
  const truth = lumas(writeMaster(scratch('feed.y4m'), 0, 60, { ...size, rate: '30000:1001' }), size);
  ffmpeg('-i', scratch('feed.y4m'), '-vf', 'framestep=3', '-q:v', 2, scratch('feed.h261'));
  const made = async (options) => {
    await conform(
      out,
      listOf([['F', 18, 30]], '29.97'),
      { F: scratch('feed.h261') },
      { rate: FRAME_RATES['29.97'], ...options },
    );
    return lumas(out, size);
  };
  const [repeated, interpolated] = [await made({}), await made({ trueMotion: true })];
  expect(repeated.map((frame) => markOf(frame, 176, 144))).toEqual(
    [18, 21, 24, 27].flatMap((mark) => [mark, mark, mark]),
  );
  const belowMarks = (frames) => Buffer.concat(frames.map((frame) => frame.subarray(48 * 176)));
  const [better, worse] = [interpolated, repeated].map((frames) =>
    psnr(belowMarks(frames), belowMarks(truth.slice(18, 30))),
  );
  expect(better).toBeGreaterThan(worse + 6);
});

test('a source that is faster than the list keeps its own labels', async () => {
  const fast = writeMaster(scratch('fast.y4m'), 2, 50, { rate: '50:1' });
  await conform(
    out,
    '001 F V C 00:00:00:37 00:00:00:45 10:00:00:00 10:00:00:04',
    { F: fast },
    { rate: FRAME_RATES['25'] },
  );
  expect(marks()).toEqual([2037, 2039, 2041, 2043]);
});

test('a title is keyed by its alpha, and a logo goes on in the same generation', async () => {
  const white = { width: 32, height: 32, channels: 4, background: '#fff' };
  await sharp({ create: white }).png().toFile(scratch('logo.png'));
  await sharp({ create: white })
    .extend({ left: 16, top: 48, right: 80, bottom: 16, background: '#0000' })
    .png()
    .toFile(scratch('title.png'));
  const list = listOf([
    ['A', 0, 24, { transition: 'K B' }],
    ['T', 0, 4, { transition: 'K 000', at: 4 }],
  ]);
  const report = await conform(
    out,
    list,
    { ...reels, T: scratch('title.png') },
    { image: scratch('logo.png'), at: { x: 80, y: 48 } },
  );
  const isWhite = (frame, left) => part(frame, left, 56).every((sample) => Math.abs(sample - 235) < 5);
  const frames = lumas(out);
  expect(frames.flatMap((frame, n) => (isWhite(frame, 24) ? [n] : []))).toEqual([4, 5, 6, 7]);
  expect(frames.filter((frame) => isWhite(frame, 88))).toHaveLength(24);
  expect(frames.map((frame) => markOf(frame))).toEqual([...Array(24).keys()]);
  expect(report.pictures[12].cloned).toBe(48 - 4);
});

test("Y4M, stills and MPEG of another size, rate of bits or standard take the programme's format", async () => {
  mkdirSync(scratch('media'));
  const large = writeMaster(scratch('media/large.y4m'), 2, 10, { width: 192, height: 144 });
  code(large, scratch('media/bigger.ts'), '-q:v', 2);
  ffmpeg('-i', writeMaster(scratch('three.y4m'), 3, 10), '-c:v', 'mpeg1video', '-q:v', 2, scratch('media/old.mpg'));
  code(scratch('three.y4m'), scratch('media/rich.m2v'), '-g', 1, '-qmin', 1, '-q:v', 1);
  ffmpeg('-i', large, '-vf', 'select=eq(n\\,7)', '-frames:v', 1, scratch('media/card.png'));
  const events = [
    ['A', 0, 40],
    ['LARGE', 2, 9],
    ['BIGGER', 1, 5],
    ['OLD', 3, 8],
    ['RICH', 0, 10],
  ];
  await conform(out, [...events, ['AX', 0, 3, { note: '* FROM CLIP NAME: Card.PNG' }]], reels, {
    media: scratch('media'),
  });
  expect(marks()).toEqual([...marksOf(events, { A: 0, LARGE: 2, BIGGER: 2, OLD: 3, RICH: 3 }), 2007, 2007, 2007]);
  expect(picturesOf(out)[0].sequence.rate).toBe(600_000);
});

test('a source of the other field order keeps its fields in their order in time', async () => {
  const interlaced = (name, order, top) => {
    const fields = `color=s=${WIDTH}x${HEIGHT}:r=50:d=0.4,geq=lum=40+8*N:cb=128:cr=128,tinterlace=interleave_${order}`;
    const coding = ['-flags', '+ildct+ilme', '-top', top, '-q:v', 2];
    ffmpeg('-f', 'lavfi', '-i', fields, '-vf', `setfield=${top ? 'tff' : 'bff'}`, ...coding, scratch(name));
    return scratch(name);
  };
  await conform(
    out,
    [
      ['T', 0, 6],
      ['B', 6, 10],
    ],
    { T: interlaced('t.m2v', 'top', 1), B: interlaced('bff.m2v', 'bottom', 0) },
  );
  const fields = lumas(out).flatMap((frame) => [40, 41].map((line) => Math.round((frame[line * WIDTH + 60] - 40) / 8)));
  expect(fields).toEqual([...Array(20).keys()]);
  expect(picturesOf(out).every((picture) => picture.topFirst)).toBe(true);
});

test('each reel keeps its aspect', async () => {
  const wide = code(scratch('1.y4m'), scratch('wide.m2v'), ...CODING, '-aspect', '16:9');
  await conform(
    out,
    [
      ['A', 2, 20],
      ['W', 5, 20],
      ['A', 1, 9],
    ],
    { ...reels, W: wide },
  );
  const aspects = displayed(picturesOf(out)).map((picture) => picture.sequence.aspect);
  expect(aspects).toEqual([...Array(18).fill(2), ...Array(15).fill(3), ...Array(8).fill(2)]);
});

describeWithProgram('ffprobe', 'formats that ffmpeg reads', () => {
  test.each([['prores'], ['mpeg4', '-bf', 2, '-q:v', 2]])(
    '%s is found by its own timecode, and its end is checked',
    async (...codec) => {
      ffmpeg('-i', scratch('1.y4m'), '-c:v', ...codec, '-timecode', '00:00:04:00', scratch('camera.mov'));
      const bound = { ...reels, C: scratch('camera.mov') };
      await conform(
        out,
        [
          ['C', 150, 160],
          ['A', 0, 3],
          ['C', 105, 108],
        ],
        bound,
      );
      expect(marks()).toEqual(
        marksOf(
          [
            ['C', 50, 60],
            ['A', 0, 3],
            ['C', 5, 8],
          ],
          { A: 0, C: 1 },
        ),
      );
      await expect(conform(out, [['C', 150, 161]], bound)).rejects.toThrow('camera.mov ends at 00:00:06:10');
    },
  );
});
