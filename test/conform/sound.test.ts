import { beforeAll, expect, test } from '@jest/globals';
import { describeWithProgram, ffmpeg, scratchFolder } from '../support/environment.js';
import { code, conform, constantRate, LAYER2, noise, slip, sound, writeMaster } from './clips.js';

const scratch = scratchFolder();
const reels = { A: scratch('a.ts'), B: scratch('b.ts') };
const out = scratch('out.ts');
const CODING = ['-g', 12, '-bf', 2, ...constantRate('400k')];
const FRAME = 1920;
let a, b;

/** Whether a frame of the output plays a frame of a source, within 12 ms. */
function plays(heard, frame, original, sourceFrame) {
  const { milliseconds, likeness } = slip(heard, frame * FRAME + 700, original, sourceFrame * FRAME + 700);
  return likeness > 0.95 && Math.abs(milliseconds) <= 12;
}

const level = (samples, at, length) =>
  Math.sqrt(samples.subarray(at, at + length).reduce((sum, sample) => sum + sample * sample, 0) / length);

beforeAll(() => {
  writeMaster(scratch('master.y4m'), 0, 50);
  [a, b] = Object.values(reels).map((path, n) =>
    sound(code(scratch('master.y4m'), path, ...noise(n + 1, 2), ...LAYER2, ...CODING)),
  );
});

test('a steady tone has no gap or repeat at the joints', async () => {
  // 1 kHz fits both a picture and a frame of sound a whole number of times, so a true joint leaves the wave unbroken.
  const tone = code(
    scratch('master.y4m'),
    scratch('tone.ts'),
    '-f',
    'lavfi',
    '-i',
    'sine=1000:r=48000:d=2',
    ...LAYER2,
    ...CODING,
  );
  const report = await conform(
    out,
    [
      ['T', 3, 10],
      ['T', 20, 21],
      ['T', 5, 19],
      ['T', 31, 33],
      ['T', 12, 40],
    ],
    { T: tone },
  );
  const heard = sound(out);
  const steady = level(sound(tone), 9600, 4800);
  for (let at = 0; at < report.frames * FRAME - 48; at += 48) {
    expect(Math.abs(level(heard, at, 48) / steady - 1)).toBeLessThan(0.03);
  }
  expect(Math.abs(heard.length - report.frames * FRAME)).toBeLessThan(2 * 1152);
  expect(report.sound[0].recodedFrames).toBeLessThanOrEqual(2 * 5);
});

test('a split edit changes the sound after the picture', async () => {
  const [picture, both] = [{ channels: 'V' }, { channels: 'AA' }];
  await conform(
    out,
    [
      ['A', 0, 10, picture],
      ['B', 10, 30, picture],
      ['A', 0, 20, { ...both, at: 0 }],
      ['B', 20, 30, both],
    ],
    reels,
  );
  const heard = sound(out);
  expect([plays(heard, 15, a, 15), plays(heard, 25, b, 25), plays(heard, 15, b, 15)]).toEqual([true, true, false]);
});

test('A and A2 can come from different reels, and channels 3 and 4 make a second track', async () => {
  const third = { channels: 'NONE', at: 0, note: 'AUD 3 4' };
  await conform(
    out,
    [
      ['A', 0, 10, { channels: 'B' }],
      ['B', 7, 17, { channels: 'A2', at: 0 }],
      ['B', 30, 40, third],
    ],
    reels,
  );
  expect(plays(sound(out), 5, a, 5)).toBe(true);
  expect(plays(sound(out, { channel: 1 }), 5, b, 12)).toBe(true);
  expect(plays(sound(out, { track: 1 }), 5, b, 35)).toBe(true);
});

test('a dissolve to black fades the sound out, and a WAV file is a reel', async () => {
  ffmpeg('-i', reels.B, '-vn', scratch('music.wav'));
  const events = [
    ['A', 0, 10],
    ['A', 10, 10],
    ['BL', 0, 15, { transition: 'D 010' }],
    ['M', 10, 20, { channels: 'AA' }],
  ];
  await conform(out, events, { ...reels, M: scratch('music.wav') });
  const heard = sound(out);
  const gain = (frame) => level(heard, frame * FRAME, 2 * FRAME) / level(a, frame * FRAME, 2 * FRAME);
  expect([6, 14, 21].map((frame) => Math.round(4 * gain(frame)) / 4)).toEqual([1, 0.5, 0]);
  expect(plays(heard, 30, b, 15)).toBe(true);
});

describeWithProgram('ffprobe', 'other codings', () => {
  const events = [
    ['S', 20, 33],
    ['S', 3, 15],
  ];

  test('every language is cut, AC-3 too', async () => {
    const tracks = [...noise(1, 2), ...noise(2, 2), '-map', 0, '-map', 1, '-map', 2, ...LAYER2, '-c:a:1', 'ac3'];
    const source = code(scratch('master.y4m'), scratch('two.ts'), ...tracks, ...CODING);
    await conform(out, events, { S: source });
    const late = slip(sound(out, { track: 1 }), 18 * FRAME, sound(source, { track: 1 }), 8 * FRAME, 512, 800);
    expect(plays(sound(out), 18, sound(source), 8)).toBe(true);
    expect(late.likeness).toBeGreaterThan(0.99);
    expect(Math.abs(late.milliseconds)).toBeLessThanOrEqual(16);
  });

  test('mono PCM tracks of an MXF file become a pair, cut to the sample', async () => {
    const tracks = [...noise(1, 2), ...noise(2, 2), '-map', 0, '-map', 1, '-map', 2, '-c:a', 'pcm_s24le'];
    const source = code(scratch('master.y4m'), scratch('pcm.mxf'), ...tracks, '-g', 12, '-q:v', 3);
    await conform(out, events, { S: source });
    for (const n of [0, 1]) {
      expect(sound(out, { channel: n }).slice(14 * FRAME, 24 * FRAME)).toEqual(
        sound(source, { track: n }).slice(4 * FRAME, 14 * FRAME),
      );
    }
  });
});
