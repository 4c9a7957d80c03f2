import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { runJob, verify } from '#jobs';
import { code, constantRate, LAYER2, noise } from '../conform/clips.js';
import { bufferFault, displayed, elementary, picturesOf } from '../conform/stream.js';
import { describeWithProgram, ffmpeg, molecast, psnr, scratchFolder } from '../support/environment.js';
import { randomStream } from '../video/random-stream.js';
import { theirSamples } from '../video/support.js';

const scratch = scratchFolder();
const [FRAMES, SECONDS, RATE] = [200, 8, 240_000];
const [master, source] = [scratch('master.y4m'), scratch('source.ts')];
const GOPS = ['-g', 12, '-bf', 2, '-flags', '+ildct+ilme', '-top', 1];
const SLOW = ['-mbd', 'rd', '-trellis', 2, '-cmp', 2, '-subcmp', 2, '-intra_vlc', 1];
const luma = (path) => theirSamples(path, { filter: 'extractplanes=y' });
let original;

async function transcode(name, options = {}, threads = 1) {
  const output = scratch(name);
  const report = await runJob({ type: 'transcode', input: source, output, bitrate: RATE, ...options }, { threads });
  return { output, report };
}

const quality = async (name, options) => psnr(luma((await transcode(name, options)).output), original);

beforeAll(() => {
  const pan =
    'scale=352:288,noise=alls=30,gblur=sigma=1,' +
    "crop=176:128:'88+80*sin(n/40)':'80+70*cos(n/55)',tinterlace=interleave_top";
  ffmpeg(
    '-f',
    'lavfi',
    '-i',
    `testsrc2=s=176x144:r=50,${pan}`,
    '-frames:v',
    FRAMES,
    '-r',
    25,
    '-pix_fmt',
    'yuv420p',
    master,
  );
  const coding = [...GOPS, ...SLOW, ...constantRate(400_000, 262_144), '-gop_timecode', '10:00:00:00'];
  code(master, source, ...noise(1, SECONDS), ...LAYER2, ...coding);
  original = luma(master);
});

describe('at a constant rate', () => {
  let made;
  beforeAll(async () => {
    made = await transcode('normal.ts');
  });

  test('the rate is met within 1%, with a legal buffer and multiplex', async () => {
    expect(Math.abs((8 * elementary(made.output).length) / SECONDS / RATE - 1)).toBeLessThan(0.01);
    expect(bufferFault(made.output)).toBe('');
    expect((await verify(made.output)).faults).toEqual([]);
  });

  test('the sound and the timecode are kept', () => {
    const sound = (path) => ffmpeg('-i', path, '-map', '0:a', '-c', 'copy', '-f', 'mp2', '-');
    expect(sound(made.output).equals(sound(source))).toBe(true);
    expect(picturesOf(made.output)[0].timecode).toBe('10:00:00:00');
  });

  test("the report accounts for every frame's macroblocks", () => {
    expect(made.report.pictures.map(({ cloned, refitted, fresh }) => cloned + refitted + fresh)).toEqual(
      new Array(FRAMES).fill(11 * 8),
    );
  });

  test('the bytes do not depend on the number of threads', async () => {
    expect(readFileSync((await transcode('threads.ts', {}, 3)).output).equals(readFileSync(made.output))).toBe(true);
  });

  test("each effort betters the one before, and the default betters ffmpeg's slow settings", async () => {
    const peer = code(source, scratch('peer.m2v'), ...GOPS, ...SLOW, ...constantRate(RATE, 163_840), '-vsync', 0);
    const normal = psnr(luma(made.output), original);
    expect(normal).toBeGreaterThan(psnr(luma(peer), original));
    expect(normal).toBeGreaterThan((await quality('fast.m2v', { effort: 'fast' })) + 0.1);
    expect(await quality('best.m2v', { effort: 'best' })).toBeGreaterThan(normal + 0.1);
  });

  test('no frame at the joint of two segments stands out', () => {
    const [ours, size] = [luma(made.output), original.length / FRAMES];
    const at = (n) => psnr(ours.subarray(n * size, (n + 1) * size), original.subarray(n * size, (n + 1) * size));
    const worst = (from, to) => Math.min(...Array.from({ length: to - from }, (_, n) => at(from + n)));
    expect(worst(92, 100)).toBeGreaterThan(Math.min(worst(68, 92), worst(100, 124)) - 0.5);
  });
});

test.each(['fast', 'normal'])("at %s effort, the MAP quantiser betters the Test Model's", async (effort) => {
  const of = (quantiser) => quality(`${effort}-${quantiser}.m2v`, { effort, quantiser });
  expect(await of('map')).toBeGreaterThan((await of('tm5')) + 0.05);
});

test('a variable rate meets its average under its cap', async () => {
  const { output } = await transcode('vbr.m2v', { vbr: true, maxBitrate: 360_000 });
  expect(Math.abs((8 * statSync(output).size) / SECONDS / RATE - 1)).toBeLessThan(0.02);
  expect(picturesOf(output)[0]).toMatchObject({ delay: 0xffff, sequence: { rate: 360_000 } });
  expect(bufferFault(output)).toBe('');
});

test('a source that fits is copied and stuffed', async () => {
  const { output, report } = await transcode('roomy.m2v', { bitrate: 600_000 });
  expect(report.copied).toBe(true);
  expect(luma(output).equals(luma(source))).toBe(true);
  expect(Math.abs((8 * statSync(output).size) / SECONDS / 600_000 - 1)).toBeLessThan(0.01);
  expect(bufferFault(output)).toBe('');
});

test.each([6, 24])('GOPs are made up to %i frames long', async (gopLength) => {
  const { output } = await transcode(`gop-${gopLength}.m2v`, { gopLength });
  const gops = picturesOf(output)
    .map(({ type }) => type)
    .join('')
    .match(/I[^I]*/g);
  expect(Math.max(...gops.map((gop) => gop.length))).toBe(gopLength);
  expect(psnr(luma(output), original)).toBeGreaterThan(28);
  expect(bufferFault(output)).toBe('');
});

test.each([
  [50_000, 12],
  [200_000, 1],
])('the least rate accepted, %i for GOPs of %i, gives a legal stream', async (bitrate, gopLength) => {
  await expect(transcode('less.m2v', { bitrate: bitrate - 1000, gopLength })).rejects.toThrow('is too low to hold');
  const { output } = await transcode(`least-${gopLength}.m2v`, { bitrate, gopLength });
  expect(luma(output)).toHaveLength(original.length);
  expect(bufferFault(output)).toBe('');
});

test.each([1, 2, 3].flatMap((seed) => ['fast', 'normal', 'best'].map((effort) => [effort, seed])))(
  'field pictures, dual prime and concealment vectors are refitted without drift (%s, seed %i)',
  async (effort, seed) => {
    const input = scratch(`random-${effort}-${seed}.m2v`);
    writeFileSync(input, randomStream(seed * 987_654_321, true));
    const bitrate = Math.round((0.9 * 8 * statSync(input).size * 25) / 9);
    const { output, report } = await transcode(`out-${effort}-${seed}.m2v`, { input, effort, bitrate, chroma: '422' });
    expect(report.copied).toBe(false);
    expect(psnr(luma(output), luma(input))).toBeGreaterThan(33);
    expect(bufferFault(output)).toBe('');
  },
);

test('copied field pictures are stuffed field by field', async () => {
  const input = scratch('fields.m2v');
  writeFileSync(input, randomStream(987_654_321, true));
  const { output, report } = await transcode('fields-copied.m2v', { input, bitrate: 8e6, chroma: '422' });
  expect(report.copied).toBe(true);
  expect(bufferFault(output)).toBe('');
});

describeWithProgram('ffprobe', 'an intra-only 4:2:2 archive', () => {
  const input = scratch('imx.mov');
  beforeAll(() => {
    const picture = ['-f', 'lavfi', '-i', 'testsrc2=s=720x576:r=25:d=0.8,pad=720:608:0:32:white,setdar=16/9'];
    const coding = ['-c:v', 'mpeg2video', '-pix_fmt', 'yuv422p', '-g', 1, '-q:v', 2, '-flags', '+ildct', '-top', 1];
    ffmpeg(...picture, ...noise(2, 0.8), '-ac', 2, '-c:a', 'pcm_s16le', ...coding, input);
  });

  test.each([
    ['dvb-sd', 'ts', 4e6],
    ['dvd', 'mpg', 9e6],
  ])('becomes %s: long GOPs of 4:2:0 with Layer II', async (preset, kind, rate) => {
    const { output, report } = await transcode(`${preset}.${kind}`, { input, preset, bitrate: undefined });
    const frames = displayed(picturesOf(output));
    expect(report).toMatchObject({ width: 720, height: 576, chroma: '420', frames: 20 });
    expect(frames[0].sequence).toMatchObject({ rate, aspect: 3, size: 1_835_008 });
    expect(frames.filter(({ type }) => type === 'I').length).toBe(2);
    expect(psnr(luma(output), theirSamples(input, { filter: 'crop=720:576:0:32,extractplanes=y' }))).toBeGreaterThan(
      40,
    );
    expect(ffmpeg('-i', output, '-map', '0:a', '-c', 'copy', '-f', 'mp2', '-').readUInt16BE(0) | 1).toBe(0xfffd);
    expect((await verify(output)).faults).toEqual([]);
  });
});

test.each([
  [['--bitrate', '10k'], /10 kbit\/s is too low to hold 176x128 pictures; use a rate from 50 kbit\/s to 15 Mbit\/s/],
  [['--bitrate', '40M'], /is more than Main Profile at Main Level allows/],
  [['--bitrate', '240k', '--mux-rate', '300k'], /300 kbit\/s/],
  [['--bitrate', '240k', '--vbr', '--max-bitrate', '100k'], /below the average/],
  [['--preset', 'atsc'], /no frame rate of 25/],
  [[], /needs a bit rate/],
])('%j is refused before any work', (options, message) => {
  const { status, stderr } = molecast('transcode', source, '-o', scratch('refused.ts'), ...options);
  expect([status, existsSync(scratch('refused.ts'))]).toEqual([2, false]);
  expect(stderr).toMatch(message);
});
