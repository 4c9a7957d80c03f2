// What a logo leaves alone, as ffmpeg decodes it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { verify } from '#jobs';
import { displayed, picturesOf } from '../conform/stream.js';
import {
  codedFrames,
  constantRate,
  expectLegal,
  firstGeneration,
  interlaced,
  judged,
  pullDown,
  sameBytes,
} from '../mole/support.js';
import { CORPUS, describeNeeding, ffmpeg, onPath, psnr, scratchFolder } from '../support/environment.js';
import { bars, logo, meanOf, sameOutside, samplesIn, writePng } from './support.js';

const scratch = scratchFolder();
const SIZE = { width: 256, height: 192 };
const [IMAGE, OUTPUT] = [scratch('logo.png'), scratch('out.m2v')];
const AREA = { x: 208, y: 16, width: 32, height: 16 };
const AT = { at: { x: AREA.x, y: AREA.y } };
const GOP = ['-g', 12, '-bf', 2];
const clip = (name, shape, ...options) => firstGeneration(scratch(name), { size: '256x192', ...shape }, ...options);
const FIRST = clip('first.m2v', { frames: 61 }, ...GOP, ...interlaced(), ...constantRate('1200k', 655360));

beforeAll(() => writePng(IMAGE, AREA.width, AREA.height, bars));

/** The least PSNR of the logo's area, frame by frame, against ffmpeg's overlay. */
function likeness(source, after, size, area) {
  const { x, y, width, height } = area;
  const graph = `overlay=${x}:${y}:format=yuv444,crop=${width}:${height}:${x}:${y},format=yuv444p,extractplanes=y`;
  const wanted = ffmpeg('-i', source, '-i', IMAGE, '-filter_complex', graph, '-vsync', 0, '-f', 'rawvideo', '-');
  const length = width * height;
  return Math.min(
    ...after.map(({ luma }, n) => psnr(samplesIn(luma, size, area), wanted.subarray(n * length, (n + 1) * length))),
  );
}

function expectUntouched(source, output, size, area, { least = 0.96, lines = 16 } = {}) {
  const [before, after] = [source, output].map((path) => judged(path, size));
  expect(after).toHaveLength(before.length);
  const shares = after.map(({ luma }, n) => sameOutside(luma, before[n].luma, size, area, lines));
  // A field pair's second picture may be a P picture, and so predict from the first one's logo.
  const types = displayed(picturesOf(source)).map(({ type, isPair }) => (isPair ? 'pair' : type));
  expect(shares.filter((share, n) => types[n] === 'I' && share < 1)).toEqual([]);
  expect(meanOf(shares)).toBeGreaterThanOrEqual(least);
  return after;
}

test('outside the logo, I pictures are identical and the rest nearly so, at the same constant rate', async () => {
  const report = await logo(FIRST, OUTPUT, IMAGE, AT);
  await expectLegal(OUTPUT);
  expect(likeness(FIRST, expectUntouched(FIRST, OUTPUT, SIZE, AREA), SIZE, AREA)).toBeGreaterThan(28);
  expect(report).toMatchObject({ area: AREA, frames: 61, yielded: { macroblocks: 0 }, warnings: [] });
  expect(report.pictures[0]).toMatchObject({ type: 'I', cloned: 190, refitted: 0, fresh: 2, map: '29c2f161c' });
  const slices = (path) =>
    picturesOf(path).flatMap((picture) =>
      picture.slices
        .split('\0\0\x01')
        .slice(1)
        .map((slice) => slice.replace(/\0+$/, '')),
    );
  const [before, after] = [slices(FIRST), slices(OUTPUT)];
  expect(after.filter((slice, n) => slice === before[n]).length).toBeGreaterThanOrEqual(report.slices.copied);
  expect(report.slices.copied / before.length).toBeGreaterThan(0.75);
});

test("whatever the first coder's tools and wherever the logo is, the stream is legal and shows it", async () => {
  const tools = [
    interlaced(0),
    ['-intra_vlc', 1],
    ['-non_linear_quant', 1, '-qmax', 28],
    ['-alternate_scan', 1],
    ['-dc', 10],
    ['-lumi_mask', 0.3],
  ];
  const cases = fc.record({
    x: fc.nat(112).map((n) => 2 * n),
    y: fc.nat(88).map((n) => 2 * n),
    bFrames: fc.nat(3),
    chosen: fc.subarray(tools),
    name: fc.constantFrom('cards', 'spiral'),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ x, y, bFrames, chosen, name }) => {
      const source = clip(
        'any.m2v',
        { name, frames: 17 },
        '-g',
        8,
        '-bf',
        bFrames,
        ...chosen.flat(),
        ...constantRate('1500k', 655360),
      );
      await logo(source, OUTPUT, IMAGE, { at: { x, y } });
      await expectLegal(OUTPUT);
      const area = { ...AREA, x, y };
      expect(likeness(source, expectUntouched(source, OUTPUT, SIZE, area, { least: 0.9 }), SIZE, area)).toBeGreaterThan(
        25,
      );
    }),
    { seed: 4, numRuns: 4, endOnFailure: true },
  );
});

test.each([
  [
    'MPEG-1',
    () => clip('mpeg1.m2v', { frames: 13 }, '-c:v', 'mpeg1video', '-f', 'mpeg1video', ...GOP, '-q:v', 4),
    '420',
  ],
  ['4:2:2', () => clip('422.m2v', { frames: 13 }, '-pix_fmt', 'yuv422p', ...GOP, ...interlaced(), '-q:v', 4), '422'],
  [
    'pulldown',
    () => pullDown(clip('film.m2v', { frames: 13 }, ...GOP, '-q:v', 4, '-maxrate', '4M', '-bufsize', 1835008)),
    '420',
  ],
])('%s', async (_, make, chroma) => {
  const source = await make();
  await logo(source, OUTPUT, IMAGE, AT);
  expect(likeness(source, expectUntouched(source, OUTPUT, { ...SIZE, chroma }, AREA), SIZE, AREA)).toBeGreaterThan(28);
});

test('outside its range the logo leaves no trace, and whole GOPs are the same bits', async () => {
  const report = await logo(FIRST, OUTPUT, IMAGE, { ...AT, from: '00:00:00:17', to: '00:00:01:04' });
  await expectLegal(OUTPUT);
  expect(report).toMatchObject({ frames: 12, from: '00:00:00:17' });
  const [before, after] = [FIRST, OUTPUT].map((path) =>
    judged(path, SIZE).map(({ luma }) => samplesIn(luma, SIZE, AREA)),
  );
  const scores = after.map((samples, n) => psnr(samples, before[n]));
  expect(scores.flatMap((score, n) => (score < 28 ? n : []))).toEqual(Array.from({ length: 12 }, (_, n) => 17 + n));
  const [old, keyed] = [FIRST, OUTPUT].map((path) =>
    displayed(picturesOf(path))
      .map(({ slices }) => slices)
      .toSpliced(13, 23),
  );
  expect(keyed).toEqual(old);
});

test('a logo that costs more than the buffer has takes bits from other macroblocks, and says so', async () => {
  const source = clip('tight.m2v', { frames: 37 }, ...GOP, ...constantRate('400k', 98304));
  const noisy = await writePng(scratch('noisy.png'), 96, 64, (x, y) => [
    ...Array(3).fill(255 * (((x * x * 7 + y * y * 13 + x * y) >> 2) & 1)),
    255,
  ]);
  const report = await logo(source, OUTPUT, noisy, { at: { x: 16, y: 16 } });
  await expectLegal(OUTPUT);
  expect(report.yielded.macroblocks).toBeGreaterThan(0);
  expect(report.warnings.join()).toContain('gave some up to keep the buffer legal');
});

test('segments meet without a seam, and give the same bytes on any number of threads', async () => {
  const source = clip('long.m2v', { size: '128x96', frames: 265 }, ...GOP, ...constantRate('400k', 163840));
  const [size, area] = [
    { width: 128, height: 96 },
    { ...AREA, x: 80 },
  ];
  await logo(source, scratch('one.m2v'), IMAGE, { at: { x: 80, y: 16 } }, 1);
  await logo(source, OUTPUT, IMAGE, { at: { x: 80, y: 16 } }, 2);
  expect(sameBytes(scratch('one.m2v'), OUTPUT)).toBe(true);
  await expectLegal(OUTPUT);
  expect(likeness(source, judged(OUTPUT, size), size, area)).toBeGreaterThan(26);
});

test('a capture that starts at an I frame with no sequence header gets one', async () => {
  const [data, pictures] = [readFileSync(FIRST), picturesOf(FIRST)];
  const group = data.indexOf('\0\0\x01\xb8', pictures[10].start, 'latin1');
  writeFileSync(
    scratch('ragged.m2v'),
    Buffer.concat([data.subarray(0, pictures[0].slicesAt + 9), data.subarray(group)]),
  );
  const { frames } = await logo(scratch('ragged.m2v'), scratch('out.mpg'), IMAGE, AT);
  expect(judged(scratch('out.mpg'), SIZE, true)).toHaveLength(frames);
});

describeNeeding(
  'the corpus, and ffprobe to unwrap MOV and MXF',
  existsSync(CORPUS) && onPath('ffprobe'),
  'real streams',
  () => {
    const real = (name) => join(CORPUS, 'mpeg2', name);

    test.each([
      ['dvb_bbc_704x576i_dvbsub.ts', 40, 16],
      ['dvb_rai_mux_576i_teletext.ts', 20, 16],
      ['atsc_704x480i_cc_ac3.ts', 40, 16],
      ['fate_mpeg2_field_encoding.ts', 24, 32],
      ['apple_hdv_1440x1080i50.mov', 13, 16],
      ['apple_xdcam_hd422_720p.mov', 13, 16],
    ])('%s', async (name, most, lines) => {
      const { frames, sequence, video } = await codedFrames(real(name));
      const end = video.frames.findLast(({ type, coded }) => type !== 'B' && coded <= most).coded;
      const source = scratch('real.m2v');
      writeFileSync(source, Buffer.concat(frames.slice(0, end).map(({ data }) => data)));
      const image = await writePng(scratch('large.png'), 96, 48, bars);
      const { area } = await logo(source, OUTPUT, image);
      expectUntouched(source, OUTPUT, sequence, area, { lines });
      expect((await verify(OUTPUT)).faults).toEqual((await verify(source)).faults);
      expect(picturesOf(OUTPUT).map(({ userData }) => userData)).toEqual(
        picturesOf(source).map(({ userData }) => userData),
      );
    });

    test.each([
      ['dvb_bbc_704x576i_dvbsub.ts', ['a', 's']],
      ['atsc_704x480i_cc_ac3.ts', ['a']],
    ])('the side streams of %s survive', async (name, kinds) => {
      await logo(real(name), scratch('out.ts'), IMAGE);
      expect((await verify(scratch('out.ts'))).faults).toEqual([]);
      for (const kind of kinds) {
        const [before, after] = [real(name), scratch('out.ts')].map((path) =>
          ffmpeg('-i', path, '-map', `0:${kind}:0`, '-c', 'copy', '-f', 'data', '-'),
        );
        expect(after.length).toBeGreaterThan(before.length / 2);
        expect(before.includes(after)).toBe(true);
      }
    });
  },
);
