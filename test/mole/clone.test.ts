import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { elementary } from '../conform/stream.js';
import { CLI, CORPUS, describeNeeding, FFMPEG, ffmpeg, onPath, psnr, scratchFolder } from '../support/environment.js';
import {
  codedFrames,
  constantRate,
  decoded,
  firstGeneration,
  interlaced,
  judged,
  run,
  sameBytes,
  throughMole,
} from './support.js';

const scratch = scratchFolder();
const FIRST = firstGeneration(scratch('first.m2v'), {}, '-g', 12, '-bf', 2, ...interlaced(), ...constantRate('800k'));
const SIZE = { width: 176, height: 160 };
const joined = (frames) => Buffer.concat(frames.map(({ data }) => data));

test('whatever tools the first coder used, its bytes come back from the samples alone', async () => {
  const tools = [
    interlaced(0),
    ['-intra_vlc', 1],
    ['-non_linear_quant', 1, '-qmax', 28],
    ['-alternate_scan', 1],
    ['-dc', 10],
    ['-ps', 200],
    ['-pix_fmt', 'yuv422p'],
    ['-mbd', 'rd', '-trellis', 1],
    ['-lumi_mask', 0.3],
    ['-vf', 'lutyuv=y=clip(3*val-250\\,0\\,255)'],
  ];
  const streams = fc.record({
    size: fc.constantFrom('64x64', '176x144', '234x170', '208x184'),
    scale: fc.constantFrom(2, 3, 8, 24),
    bFrames: fc.nat(3),
    name: fc.constantFrom('cards', 'spiral'),
    chosen: fc.subarray(tools),
  });
  await fc.assert(
    fc.asyncProperty(streams, async ({ size, scale, bFrames, name, chosen }) => {
      const path = firstGeneration(
        scratch('any.m2v'),
        { size, name, frames: 10 },
        '-g',
        6,
        '-bf',
        bFrames,
        '-q:v',
        scale,
        ...chosen.flat(),
      );
      const { sequence, frames } = await codedFrames(path);
      expect(readFileSync(path).equals(throughMole(sequence, frames))).toBe(true);
    }),
    { seed: 1, numRuns: 8, endOnFailure: true },
  );
});

test.each([
  ['MPEG-1', ['-c:v', 'mpeg1video', '-q:v', 4, '-f', 'mpeg1video']],
  ['the finest step, whose corrections overflow into the luma', ['-q:v', 1, '-qmin', 1]],
  ['heavy stuffing', constantRate('3M', 1835008)],
])('%s comes back', async (_, options) => {
  const path = firstGeneration(scratch('special.m2v'), { frames: 7 }, '-bf', 2, ...options);
  await run({ type: 'encode', input: (await decoded(path)).path, output: scratch('special-again.m2v') });
  expect(sameBytes(path, scratch('special-again.m2v'))).toBe(true);
});

test('where a small, ragged picture has no room for its MOLE, `decode` says so, and it still comes back', async () => {
  const path = firstGeneration(scratch('ragged.m2v'), { size: '58x42', frames: 4 }, '-q:v', 2);
  const { report, path: input } = await decoded(path);
  expect(report.warnings.join()).toContain('too fine for the MOLE');
  await run({ type: 'encode', input, output: scratch('ragged-again.m2v') });
  const [before, after] = [path, scratch('ragged-again.m2v')].map((file) => judged(file, { width: 58, height: 42 }));
  expect(psnr(before[3].luma, after[3].luma)).toBeGreaterThan(38);
});

test('the MOLE is in the low bit alone, and that bit is noise', async () => {
  const [mole, plain] = [await decoded(FIRST), await decoded(FIRST, { plain: true }, scratch('plain.y4m'))];
  expect(mole.format).toMatchObject({ ...SIZE, chroma: '422', bitDepth: 10, fieldOrder: 'tff' });
  const area = SIZE.width * SIZE.height;
  const theirs = judged(FIRST, { ...SIZE, chroma: '422' });
  mole.frames.forEach((frame, n) => {
    const words = new Uint16Array(frame.buffer);
    expect(
      Buffer.from(words.subarray(0, area).map((word) => word >> 2)).equals(plain.frames[n].subarray(0, area)),
    ).toBe(true);
    expect(words.some((word) => word & 2)).toBe(false);
    const chroma = words.subarray(area);
    expect(chroma.filter((word) => word & 1).length / area).toBeCloseTo(0.5, 1);
    if (n === 0) {
      expect(
        psnr(
          chroma.map((word) => word >> 2),
          theirs[n].samples.subarray(area),
        ),
      ).toBeGreaterThan(27);
    }
  });
});

test('even on a flat picture, neighbouring low bits are unrelated', async () => {
  const { frames } = await decoded(
    firstGeneration(scratch('flat.m2v'), { frames: 1 }, '-vf', 'lutyuv=y=128:u=128:v=128'),
  );
  const bits = new Uint16Array(frames[0].buffer).subarray(SIZE.width * SIZE.height).map((word) => word & 1);
  for (const step of [1, 8, 88]) {
    expect(bits.filter((bit, n) => bit === bits[n + step]).length / bits.length).toBeCloseTo(0.5, 1);
  }
});

test('the commands give the same bytes through pipes and ffmpeg', () => {
  const script =
    '"$0" "$1" decode "$3" --threads 2 -o - | "$2" -v error -i - -strict -1 -f yuv4mpegpipe - | ' +
    '"$0" "$1" encode - -o "$4"';
  const said = execFileSync('sh', ['-c', script, process.execPath, CLI, FFMPEG, FIRST, scratch('piped.m2v')], {
    encoding: 'utf8',
  });
  expect(said).toContain('36 are their original bytes');
  expect(sameBytes(FIRST, scratch('piped.m2v'))).toBe(true);
});

test('v210 is what ffmpeg reads, and needs no format to come back', async () => {
  const path = firstGeneration(
    scratch('sd.m2v'),
    { size: '720x480', rate: '30000/1001', frames: 3 },
    '-q:v',
    4,
    ...interlaced(0),
  );
  await run({ type: 'decode', input: path, output: scratch('sd.v210') });
  const theirs = ffmpeg(
    '-f',
    'v210',
    '-s',
    '720x480',
    '-i',
    scratch('sd.v210'),
    '-f',
    'rawvideo',
    '-pix_fmt',
    'yuv422p10le',
    '-',
  );
  expect(theirs.equals(Buffer.concat((await decoded(path, { sdi: true })).frames))).toBe(true);
  await run({ type: 'encode', input: scratch('sd.v210'), output: scratch('sd-again.m2v') });
  expect(sameBytes(path, scratch('sd-again.m2v'))).toBe(true);
  writeFileSync(scratch('black.v210'), Buffer.alloc(1920 * 480));
  await expect(run({ type: 'encode', input: scratch('black.v210'), output: scratch('no.m2v') })).rejects.toThrow(
    'give --raw-size and --raw-rate',
  );
});

test('samples of 0 and 255 are kept off SDI, and still come back through a tool that clips', async () => {
  const path = firstGeneration(
    scratch('harsh.m2v'),
    { frames: 7 },
    '-vf',
    'lutyuv=y=clip(3*val-250\\,0\\,255)',
    '-bf',
    2,
    '-q:v',
    3,
  );
  const reserved = ({ frames }) => new Uint16Array(frames[1].buffer).filter((word) => word < 4 || word > 1019).length;
  expect(reserved(await decoded(path))).toBeGreaterThan(1000);
  const sdi = await decoded(path, { sdi: true, side: scratch('harsh.mole') });
  expect(reserved(sdi)).toBe(0);
  ffmpeg('-i', sdi.path, '-c:v', 'v210', scratch('harsh.mov'));
  ffmpeg('-i', scratch('harsh.mov'), '-strict', -1, scratch('harsh.y4m'));
  for (const side of [undefined, scratch('harsh.mole')]) {
    await run({ type: 'encode', input: scratch('harsh.y4m'), side, output: scratch('harsh-again.m2v') });
    expect(sameBytes(path, scratch('harsh-again.m2v'))).toBe(true);
  }
});

test.each(['ts', 'mpg'])('a .%s output holds the same video', async (extension) => {
  await run({ type: 'encode', input: (await decoded(FIRST)).path, output: scratch(`again.${extension}`) });
  expect(elementary(scratch(`again.${extension}`)).equals(readFileSync(FIRST))).toBe(true);
});

describeNeeding(
  'the corpus, and ffprobe to unwrap MOV and MXF',
  existsSync(CORPUS) && onPath('ffprobe'),
  'real streams',
  () => {
    const folder = join(CORPUS, 'mpeg2');

    test('the first frames of each come back', async () => {
      for (const name of readdirSync(folder)) {
        const { sequence, frames, video } = await codedFrames(join(folder, name));
        const end = video.frames.findIndex(
          ({ type, coded }) => type !== 'B' && coded >= (sequence.width > 720 ? 4 : 10),
        );
        const some = end < 0 ? frames : frames.slice(0, end);
        const [source, back] = [joined(some), throughMole(sequence, some)];
        expect([name, back.subarray(0, source.length).equals(source)]).toEqual([name, true]);
      }
    });

    test.each(['dvb_bbc_704x576i_dvbsub.ts', 'dvb_rai_mux_576i_teletext.ts', 'atsc_704x480i_cc_ac3.ts'])(
      '%s needs under 1%% of corrections',
      async (name) => {
        const { mole } = await run({ type: 'decode', input: join(folder, name), output: '/dev/null' });
        expect(mole.inexactFrames).toBe(0);
        expect(mole.corrections / mole.coefficients).toBeLessThan(0.01);
      },
    );
  },
);
