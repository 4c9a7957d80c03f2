// What a vision mixer does to baseband, and how `encode` finds its way back to the sources' bits.
import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { displayed, picturesOf } from '../conform/stream.js';
import { psnr, scratchFolder } from '../support/environment.js';
import {
  changedMacroblocks,
  constantRate,
  decoded,
  expectLegal,
  firstGeneration,
  interlaced,
  judged,
  lumaOf,
  paint,
  pullDown,
  run,
  writeBaseband,
} from './support.js';

const scratch = scratchFolder();
const OUTPUT = scratch('mixed.m2v');
const SIZE = { width: 176, height: 160 };
const RATE = constantRate('800k');
const CEILING = ['-q:v', 5, '-maxrate', '4M', '-bufsize', 1835008];
const clips = {};

async function load(name, path, size = SIZE) {
  const { format, frames } = await decoded(path);
  const [pictures, types] = [judged(path, size), displayed(picturesOf(path)).map(({ type }) => type)];
  clips[name] = frames.map((samples, n) => ({ samples, format, source: pictures[n], type: types[n] }));
}

beforeAll(async () => {
  const make = (name, shape, ...options) =>
    load(name, firstGeneration(scratch(`${name}.m2v`), { frames: 48, ...shape }, ...options));
  await make('a', {}, '-g', 12, '-bf', 2, ...interlaced(), ...RATE);
  await make('b', { name: 'spiral' }, '-g', 10, '-bf', 1, ...interlaced(), ...RATE);
  await make('bottomFirst', { name: 'spiral' }, '-g', 8, '-bf', 3, ...interlaced(0), ...RATE);
  await make('closed', {}, '-g', 7, '-bf', 2, '-flags', '+ildct+cgop', '-top', 1, ...RATE);
  await make('variable', { name: 'spiral' }, '-g', 9, '-bf', 0, ...interlaced(), ...CEILING);
  await load(
    'film',
    await pullDown(firstGeneration(scratch('film.m2v'), { frames: 48 }, '-g', 12, '-bf', 2, ...CEILING)),
  );
});

const withoutLowBits = (samples) =>
  new Uint8Array(new Uint32Array(samples.buffer).map((words) => words & 0xfffcfffc).buffer);
/** Frames with no MOLE in them, as from a camera. */
const stripped = (frames) => frames.map((frame) => ({ ...frame, samples: withoutLowBits(frame.samples) }));

/** Codes frames, checks the stream, and says of each frame whether ffmpeg decodes it as it does the frame's source. */
async function mix(frames, options = {}, shown = frames) {
  const { format } = frames[0];
  const input = writeBaseband(scratch('mixed.y4m'), { format, frames: frames.map(({ samples }) => samples) });
  const report = await run({ type: 'encode', input, output: OUTPUT, ...options });
  await expectLegal(OUTPUT);
  const pictures = judged(OUTPUT, SIZE);
  expect(pictures).toHaveLength(shown.length);
  expect(Math.min(...pictures.map(({ luma }, n) => psnr(luma, lumaOf(shown[n].samples, format))))).toBeGreaterThan(28);
  const same = pictures.map(({ samples }, n) => samples.equals(shown[n].source.samples));
  return { report, pictures, same };
}

const nextIntra = (frames, from) => frames.findIndex(({ type }, n) => n >= from && type === 'I');
const lastAnchor = (frames, end) => frames.findLastIndex(({ type }, n) => n < end && type !== 'B');

test('a switch anywhere between two GOP structures costs only the frames from an anchor to the next I', async () => {
  const switches = fc.tuple(fc.boolean(), fc.integer({ min: 2, max: 24 }), fc.integer({ min: 1, max: 20 }));
  await fc.assert(
    fc.asyncProperty(switches, async ([forwards, end, start]) => {
      const [from, to] = forwards ? [clips.a, clips.b] : [clips.b, clips.a];
      const frames = [...from.slice(0, end), ...to.slice(start)];
      const { same, report } = await mix(frames);
      expect(same.slice(0, lastAnchor(frames, end) + 1)).not.toContain(false);
      // An I frame just after the switch may come too soon for the buffer to reach its source's level.
      expect(same.slice(nextIntra(frames, end + 6))).not.toContain(false);
      expect(report.mole.relocks).toBe(1);
    }),
    { seed: 3, numRuns: 4, endOnFailure: true },
  );
});

test.each([
  ['a dropped B frame', (frames) => frames.toSpliced(16, 1)],
  ['a dropped P frame', (frames) => frames.toSpliced(15, 1)],
  ['a dropped I frame', (frames) => frames.toSpliced(12, 1)],
  ['a cut from one B frame to two others', (frames) => frames.toSpliced(14, 8)],
  ['a repeated B frame', (frames) => frames.toSpliced(16, 0, frames[16])],
  ['a repeated I frame', (frames) => frames.toSpliced(12, 0, frames[12])],
  ['a frozen B frame', (frames) => frames.toSpliced(14, 0, ...Array(30).fill(frames[14]))],
  ['a frozen P frame in place of others', (frames) => frames.toSpliced(16, 4, ...Array(4).fill(frames[15]))],
  ['frames played backwards', (frames) => frames.toSpliced(13, 7, ...frames.slice(13, 20).reverse())],
  ['a camera', (frames) => frames.toSpliced(13, 7, ...stripped(clips.b.slice(0, 9)))],
])('after %s, the source is back by the next I frame', async (_, edit) => {
  const { same, report } = await mix(edit(clips.a));
  expect([...same.slice(0, 10), ...same.slice(-24)]).not.toContain(false);
  expect(report.mole.relocks).toBe(1);
});

test('any edit of any sources gives a legal stream of the right pictures', async () => {
  const effects = {
    none: (frames) => frames,
    camera: stripped,
    freeze: (frames) => frames.map(() => frames[0]),
    box: (frames) =>
      frames.map((frame) => ({
        ...frame,
        samples: paint(frame.samples, SIZE, { x: 40, y: 40, width: 64, height: 32 }),
      })),
  };
  const shot = fc.tuple(
    fc.constantFrom('a', 'b', 'closed', 'variable'),
    fc.nat(40),
    fc.integer({ min: 1, max: 22 }),
    fc.constantFrom('none', ...Object.keys(effects)),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(shot, { minLength: 1, maxLength: 5 }), async (shots) => {
      await mix(
        shots.flatMap(([name, first, length, effect]) => effects[effect](clips[name].slice(first, first + length))),
      );
    }),
    { seed: 5, numRuns: 4 },
  );
});

test('a change of field order adds a field, a change back takes one out, and both sources are cloned', async () => {
  const frames = [...clips.a.slice(0, 14), ...clips.bottomFirst.slice(3, 30), ...clips.a.slice(17)];
  const { same, report } = await mix(frames, {}, frames.toSpliced(41, 1));
  expect([...same.slice(0, 13), ...same.slice(19, 39), ...same.slice(-24)]).not.toContain(false);
  const shown = displayed(picturesOf(OUTPUT));
  expect(shown.reduce((fields, frame) => fields + frame.fields, 0)).toBe(2 * frames.length);
  expect([shown[20].topFirst, shown[50].topFirst]).toEqual([false, true]);
  expect(report.warnings.join()).toContain('the field order changes');
});

test('a source of another rate keeps its macroblocks where the buffer has room', async () => {
  const frames = [...clips.variable.slice(0, 13), ...clips.a.slice(8)];
  const { same } = await mix(frames);
  expect(same.slice(nextIntra(frames, 13))).not.toContain(false);
});

test('a source whose header states no true rate is spliced under that same header', async () => {
  await load('loose', firstGeneration(scratch('loose.m2v'), {}, '-g', 9, '-bf', 2, '-q:v', 2));
  const { format } = clips.loose[0];
  const input = writeBaseband(scratch('cut.y4m'), {
    format,
    frames: clips.loose.toSpliced(11, 3).map(({ samples }) => samples),
  });
  expect((await run({ type: 'encode', input, output: OUTPUT })).mole.relocks).toBe(1);
  const stated = (path) => new Set(picturesOf(path).map(({ sequence }) => `${sequence.rate} ${sequence.size}`));
  expect(stated(OUTPUT)).toEqual(stated(scratch('loose.m2v')));
});

test('film has its own rate in baseband, and keeps its pulldown through a cut and an effect', async () => {
  const { film } = clips;
  expect(film[0].format).toMatchObject({
    frameRate: { numerator: 24000, denominator: 1001 },
    fieldOrder: 'progressive',
  });
  expect((await mix(film)).report.mole.identicalFrames).toBe(48);
  for (const start of [17, 18]) {
    const frames = [...film.slice(0, 7), ...stripped(film.slice(7, 15)), ...film.slice(start)];
    expect((await mix(frames)).same.slice(-24)).not.toContain(false);
    const fields = displayed(picturesOf(OUTPUT)).reduce((sum, frame) => sum + frame.fields, 0);
    expect(Math.abs(fields - 2.5 * frames.length)).toBeLessThanOrEqual(1.5);
  }
});

test('a keyed box changes no other macroblock of an I frame, and few of the rest', async () => {
  const box = { x: 128, y: 16, width: 32, height: 16 };
  const frames = clips.a.map((frame) => ({ ...frame, samples: paint(frame.samples, SIZE, box) }));
  const { pictures, report } = await mix(frames);
  const changed = pictures.map(({ luma }, n) => changedMacroblocks(luma, frames[n].source.luma, SIZE.width));
  changed.forEach((places, n) => frames[n].type === 'I' && expect(places).toEqual(['8,1', '9,1']));
  expect(changed.flat().length / frames.length).toBeLessThan(2 + 0.05 * 110);
  expect(report.pictures[0]).toMatchObject({ type: 'I', cloned: 108, refitted: 0, fresh: 2 });
});

test("in a wipe, the other source's intact cells are known by their count", async () => {
  const strip = { x: 0, y: 0, width: 48, height: 160 };
  const frames = clips.a
    .slice(0, 13)
    .map((frame, n) => ({ ...frame, samples: paint(frame.samples, SIZE, strip, clips.b[n].samples) }));
  expect((await mix(frames)).report.pictures[0]).toMatchObject({ cloned: 80, fresh: 30 });
});

test('picture data is read from whichever strip of the picture survives', async () => {
  const size = { width: 720, height: 576 };
  const { format, frames } = await decoded(
    firstGeneration(scratch('sd.m2v'), { size: '720x576', frames: 1 }, '-q:v', 8),
  );
  const covers = [
    [0, 0, 720, 544],
    [0, 32, 720, 544],
    [0, 0, 688, 576],
    [32, 0, 688, 576],
  ];
  for (const [x, y, width, height] of covers) {
    const input = writeBaseband(scratch('strip.y4m'), {
      format,
      frames: [paint(frames[0], size, { x, y, width, height })],
    });
    const { macroblocks } = await run({ type: 'encode', input, output: scratch('strip.m2v') });
    expect(macroblocks.cloned).toBe(1620 - (width * height) / 256);
  }
});

test('a MOLE that starts after a camera still sets the rate, and is locked on to', async () => {
  const frames = [...stripped(clips.b.slice(0, 11)), ...clips.a.slice(5)];
  const { same, report } = await mix(frames);
  expect(report.video).toMatchObject({ bitRate: 800_000, constantRate: true });
  expect(same.slice(nextIntra(frames, 11))).not.toContain(false);
});

test('at another rate the old decisions guide, and every picture keeps its type', async () => {
  const { report } = await mix(clips.a, { bitrate: 500_000 });
  expect(report.pictures.map(({ type }) => type)).toEqual(clips.a.map(({ type }) => type));
  expect(report.macroblocks.refitted).toBeGreaterThan(report.macroblocks.fresh);
  expect(picturesOf(OUTPUT)[0].sequence.rate).toBe(500_000);
});
