import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { DerivedFiles, ingest } from '#jobs';
import { decodeH264 } from '#h264';
import { CLI, CORPUS, describeWithCorpus, describeWithProgram, psnr, scratchFolder } from '../support/environment.js';
import { BASELINE, changeUnits, decoded, FRAMES, makeClip, PAN, samplesOf } from './support.js';

const file = scratchFolder();
const BUSY = 'testsrc2=size=176x144,noise=alls=12:allf=t:all_seed=1';
const ours = (chunks) => Buffer.concat(Array.from(decodeH264(chunks), ({ samples }) => Buffer.from(samples)));
const isExact = (path) => ours([{ bytes: readFileSync(path) }]).equals(samplesOf(path));
const slicesOf = (units) => units.filter((unit) => [1, 5].includes(unit[3] & 31));

test.each([
  ['every partition and several references', '-qp 24 -refs 5 -x264-params partitions=all:me=umh', BUSY],
  [
    'slices and a quantiser for each macroblock',
    '-crf 28 -x264-params slice-max-mbs=13:aq-strength=2:chroma-qp-offset=5',
    BUSY,
  ],
  ['the finest quantiser', '-qp 1 -frames:v 4 -x264-params psy=0', 'testsrc2=size=176x144,noise=alls=100:allf=t'],
  ['the coarsest quantiser and the strongest filter', '-qp 51 -x264-params deblock=6,6', BUSY],
  [
    'no filter and constrained intra prediction',
    '-qp 30 -x264-params no-deblock=1:constrained-intra=1:intra-refresh=1:keyint=6',
    BUSY,
  ],
  ['cropping and vectors that leave the picture', '-qp 26 -s 170x130', PAN],
])('a stream with %s decodes as ffmpeg decodes it', (_name, options, graph) => {
  expect(isExact(makeClip(file('variant.264'), `${BASELINE} ${options}`, graph))).toBe(true);
});

describeWithCorpus('the conformance streams', () => {
  test('decode exactly', () => {
    const names = readdirSync(join(CORPUS, 'h264'));
    expect(names.filter((name) => isExact(join(CORPUS, 'h264', name)))).toEqual(names);
  });
});

test('where a stream is cut into chunks makes no difference', () => {
  const bytes = readFileSync(makeClip(file('small.264'), `${BASELINE} -s 48x32 -frames:v 5`));
  const whole = ours([{ bytes }]);
  fc.assert(
    fc.property(fc.array(fc.nat(bytes.length), { maxLength: 200, size: 'max' }), (cuts) => {
      const starts = [0, ...cuts.sort((a, b) => a - b)];
      return ours(starts.map((start, n) => ({ bytes: bytes.subarray(start, starts[n + 1]) }))).equals(whole);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test('a lost slice is concealed, a lost picture keeps its place, and ingest lists both', async () => {
  const clean = makeClip(file('clean.264'), `${BASELINE} -qp 26 -g 12 -x264-params slices=9`);
  const damaged = changeUnits(clean, file('damaged.264'), (units) => {
    const slices = slicesOf(units);
    units.splice(units.indexOf(slices[9 * 22]), 9);
    units.splice(units.indexOf(slices[9 * 3 + 4]), 1);
  });
  const { samples, report } = await decoded(damaged);
  expect(report.video).toMatchObject({ frames: FRAMES, concealedMacroblocks: 11 + 99 });
  const firstGop = (all) => all.subarray(0, all.length / 2);
  expect(psnr(firstGop(samples), firstGop(samplesOf(clean)))).toBeGreaterThan(42);

  mkdirSync(file('asset'));
  await ingest({ input: damaged, name: 'feed', folder: file('asset') }, { progress: () => undefined });
  expect(await new DerivedFiles(file('asset'), 'feed').damage()).toMatchObject([
    { timecode: '00:00:00:03', macroblocks: 11, cause: 'missing slices' },
    { timecode: '00:00:00:22', cause: 'lost picture' },
  ]);
});

describeWithProgram('ffmpeg', 'what Molecast does not decode itself', () => {
  test.each([
    ['high.264', `${BASELINE} -profile:v high`],
    ['wrapped.ts', '-c:v libx264 -an'],
  ])('%s goes to ffmpeg', async (name, options) => {
    const clip = makeClip(file(name), `${options} -frames:v 2`);
    expect((await decoded(clip)).samples.equals(samplesOf(clip))).toBe(true);
  });
});

test('without ffmpeg, another profile gets a message that names it', () => {
  const high = makeClip(file('high.264'), `${BASELINE} -profile:v high -frames:v 2`);
  const { status, stderr } = spawnSync(process.execPath, [CLI, 'decode', high, '-o', file('high.y4m')], {
    env: { PATH: '' },
  });
  expect([status, stderr.toString()]).toEqual([
    1,
    expect.stringMatching(/high\.264: is H\.264 with the High profile.*ffmpeg is needed/),
  ]);
});
