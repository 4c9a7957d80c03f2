import { writeFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { FRAME_SAMPLES, frameHeader, splitLayer2 } from '#audio';
import { AudioSideFileReader, MoleDecoder } from '#mole';
import { InputError } from '#support';
import { applyPatch, makePatch } from '../../libs/mole/audio/patch.js';
import { ffmpeg, scratchFolder } from '../support/environment.js';
import {
  clonesIn,
  coded,
  decoded,
  ffmpegDecoded,
  ffmpegLayer2,
  floatsOf,
  gathered,
  largestDifference,
  lateness,
  moleDecoded,
  moleEncoded,
  music,
  runs,
  sameBytes,
  sharpestBend,
  signalToNoise,
  tone,
  writeWav,
} from './support.js';

const scratch = scratchFolder();
/** 12 ms at 48 kHz. */
const MAX_MOVE = 576;
const MASTER = music(96000, { seed: 1 });
const A = ffmpegLayer2(scratch('a.mp2'), MASTER);
const B = ffmpegLayer2(scratch('b.mp2'), music(96000, { seed: 2 }));
const SHORT = A.slice(0, 12);

/** Has ffmpeg run a filter graph over the decoded streams, as 24-bit WAVs. */
function edited(graph, ...streams) {
  const inputs = streams.flatMap((frames, n) => ['-i', writeWav(scratch(`${n}.wav`), moleDecoded(frames))]);
  return floatsOf(ffmpeg(...inputs, '-filter_complex', graph, '-f', 'f32le', '-'));
}

const trims = (end, start) =>
  `[0]atrim=end_sample=${end}[a];[1]atrim=start_sample=${start},asetpts=PTS-STARTPTS[b];[a][b]`;
const cut = (first, end, second, start) => edited(`${trims(end, start)}concat=n=2:v=0:a=1`, first, second);

describe('untouched samples', () => {
  test.each([
    [24, '192k'],
    [16, '128k'],
  ])('give the same bytes for five generations at %i bits', (bitDepth, rate) => {
    const step = bitDepth === 16 ? 2 ** -15 : 2 ** -19;
    // The first and last frames have steps that are finer than 16 bits hold.
    const first = ffmpegLayer2(scratch('first.mp2'), MASTER, rate).slice(...(bitDepth === 16 ? [1, -2] : []));
    let frames = first;
    for (let generation = 0; generation < 5; generation++) {
      frames = moleEncoded(moleDecoded(frames, { bitDepth })).frames;
    }
    expect(sameBytes(frames, first)).toBe(true);
    expect(largestDifference(moleDecoded(first, { bitDepth }), decoded(first))).toBeLessThanOrEqual(3 * step);
  });

  test.each([1, 0.3, 0.1, 0.01])(
    'at 16 bits and a gain of %f, clone every frame that the decoder did not count as inexact',
    (gain) => {
      const frames = coded(
        MASTER.slice(0, 40000).map((value) => gain * value),
        { bitRate: 256000 },
      );
      const decoder = new MoleDecoder({ sampleRate: 48000, channels: 2, bitDepth: 16 });
      const back = moleEncoded(gathered(decoder.decode(frames)));
      expect(decoder.counts.correctedCodes).toBeGreaterThan(0);
      expect(back.cloned).toBe(frames.length - decoder.counts.inexactFrames);
      expect(largestDifference(decoded(back.frames), decoded(frames))).toBeLessThan(2 ** -11);
    },
  );

  test('give the same bytes through a path that keeps only 20 bits', () => {
    const truncated = moleDecoded(A).map((value) => Math.floor(value * 2 ** 19) / 2 ** 19);
    expect(sameBytes(moleEncoded(truncated).frames, A)).toBe(true);
  });

  test('give the same bytes where the PCM clips, and in silence', () => {
    const loud = music(20000, { level: 1.5 }).map((value) => Math.max(-1, Math.min(1, value)));
    const frames = ffmpegLayer2(scratch('loud.mp2'), gathered([new Float32Array(10000), loud]));
    const decoder = new MoleDecoder({ sampleRate: 48000, channels: 2, bitDepth: 24 });
    expect(sameBytes(moleEncoded(gathered(decoder.decode(frames))).frames, frames)).toBe(true);
    expect(decoder.counts.correctedCodes).toBeGreaterThan(0);
  });

  test('are locked on to at any offset', () => {
    const pcm = moleDecoded(SHORT);
    fc.assert(
      fc.property(fc.integer({ min: -3000, max: 3000 }), (shift) => {
        const moved = shift < 0 ? pcm.subarray(-2 * shift) : gathered([new Float32Array(2 * shift), pcm]);
        const whole = SHORT.slice(Math.max(Math.ceil(-shift / FRAME_SAMPLES), 0));
        const bare = moleEncoded(moved);
        // The first frame in lock is coded again if it has to tell a new offset.
        expect(clonesIn(bare.frames, whole)).toBeGreaterThanOrEqual(whole.length - 1);
        expect(Math.abs(lateness(decoded(bare.frames), 8000 + shift, pcm, 8000))).toBe(bare.worstOffsetSamples);
        expect(bare.worstOffsetSamples).toBeLessThanOrEqual(MAX_MOVE);
        const stamped = moleEncoded(moved, { timestamped: true });
        expect(clonesIn(stamped.frames, whole)).toBe(whole.length);
        expect(lateness(decoded(stamped.frames), 8000 + shift - stamped.start, pcm, 8000) + 0).toBe(0);
      }),
      { ...runs(25), examples: [[1], [-1], [576], [-576], [1152], [-1152]] },
    );
  });

  test('give back a stream whose first frame starts before its pictures', () => {
    const { frames, start } = moleEncoded(moleDecoded(SHORT, { start: -700 }), { timestamped: true });
    expect([sameBytes(frames, SHORT), start]).toEqual([true, -700]);
  });

  test('are coded again when another rate is asked for', () => {
    const { frames, cloned } = moleEncoded(moleDecoded(SHORT), { bitRate: 128000 });
    expect([cloned, frameHeader(frames[3]).bitRate]).toEqual([0, 128000]);
    expect(signalToNoise(decoded(SHORT), ffmpegDecoded(scratch('out.mp2'), frames))).toBeGreaterThan(20);
  });

  test('give back any frame, however its bytes were changed', () => {
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.nat(11), fc.integer({ min: 4, max: 575 }), fc.nat(255)), { maxLength: 30 }),
        (changes) => {
          const frames = SHORT.map((frame) => Uint8Array.from(frame));
          for (const [frame, at, value] of changes) frames[frame][at] = value;
          const decoder = new MoleDecoder({ sampleRate: 48000, channels: 2, bitDepth: 24 });
          const back = moleEncoded(gathered(decoder.decode(frames))).frames;
          expect(back).toHaveLength(frames.length);
          expect(clonesIn(back, frames)).toBeGreaterThanOrEqual(frames.length - decoder.counts.inexactFrames);
        },
      ),
      runs(40),
    );
  });
});

test('a patch turns any bytes into any others', () => {
  const runsOfBytes = fc.array(fc.tuple(fc.nat(255), fc.oneof(fc.constant(1), fc.nat(400))), {
    maxLength: 300,
    size: 'large',
  });
  fc.assert(
    fc.property(runsOfBytes, (list) => {
      const frame = Uint8Array.from(list.flatMap(([value, count]) => Array(count).fill(value)).slice(0, 2881));
      const packed = frame.map((_, at) => (at < 50 ? at : 0));
      applyPatch(packed, makePatch(frame, packed));
      expect(sameBytes([packed], [frame])).toBe(true);
    }),
    runs(50),
  );
});

describe("another tool's edit", () => {
  test.each([
    [30011, 17003],
    [23040, 11520],
    [40000, 40577],
  ])('a cut at sample %i to sample %i costs a few frames', (end, start) => {
    const { frames, worstOffsetSamples } = moleEncoded(cut(A, end, B, start));
    expect(frames.length - clonesIn(frames, A, B)).toBeLessThanOrEqual(3);
    const output = ffmpegDecoded(scratch('out.mp2'), frames);
    expect(lateness(output, end - 3000, decoded(A), end - 3000) + 0).toBe(0);
    expect(Math.abs(lateness(output, end + 4000, decoded(B), start + 4000))).toBe(worstOffsetSamples);
    expect(worstOffsetSamples).toBeLessThanOrEqual(MAX_MOVE);
  });

  test('a cut between tones does not click, wherever it falls', () => {
    const [low, high] = [200, 310].map((hertz) => moleDecoded(coded(tone(16000, hertz), { bitRate: 256000 })));
    const middle = (pcm) => pcm.subarray(6000, 24000);
    const steady = sharpestBend(middle(high));
    fc.assert(
      fc.property(fc.integer({ min: 6000, max: 8400 }), fc.integer({ min: 2000, max: 4400 }), (end, start) => {
        const { frames } = moleEncoded(gathered([low.subarray(0, 2 * end), high.subarray(2 * start)]));
        expect(sharpestBend(middle(decoded(frames)))).toBeLessThan(4 * steady);
      }),
      runs(60),
    );
  });

  test('a cross-fade is coded, and the sound on both sides of it is cloned', () => {
    const pcm = edited(`${trims(40000, 7001)}acrossfade=ns=9600`, A, B);
    const { frames, relocks } = moleEncoded(pcm);
    expect(relocks).toBe(1);
    expect(frames.length - clonesIn(frames, A, B)).toBeLessThanOrEqual(Math.ceil(9600 / FRAME_SAMPLES) + 3);
    const output = ffmpegDecoded(scratch('out.mp2'), frames);
    expect(signalToNoise(pcm.subarray(60000, 78000), output.subarray(60000))).toBeGreaterThan(20);
    expect(Math.abs(lateness(output, 50000, decoded(B), 7001 + 50000 - 30400))).toBeLessThanOrEqual(MAX_MOVE);
  });

  test('five generations of cuts leave the sound within 12 ms', () => {
    // Alone, each of these would move what follows it 400 samples the same way.
    let frames = A;
    let removed = 0;
    for (const end of [9000, 18000, 27000, 36000, 45000]) {
      frames = moleEncoded(cut(frames, end, frames, end + 400)).frames;
      removed += 400;
      expect(Math.abs(lateness(decoded(frames), 80000 - removed, decoded(A), 80000, 2500))).toBeLessThanOrEqual(
        MAX_MOVE,
      );
    }
    expect(frames.length - clonesIn(frames, A)).toBeLessThanOrEqual(15);
  });

  test('a changed sample costs only the frames that it lies in', () => {
    const pcm = moleDecoded(SHORT);
    fc.assert(
      fc.property(fc.nat(2 * 11 * FRAME_SAMPLES), fc.constantFrom(2 ** -19, 0.01, 1), (at, change) => {
        const touched = pcm.slice();
        touched[at] += change;
        const { frames } = moleEncoded(touched);
        expect(frames).toHaveLength(SHORT.length);
        expect(clonesIn(frames, SHORT)).toBeGreaterThanOrEqual(SHORT.length - 2);
      }),
      runs(30),
    );
  });

  test('a WAV relabelled with another rate is refused', () => {
    expect(() => moleEncoded(moleDecoded(SHORT), { sampleRate: 44100 })).toThrow(
      /is marked as 44100 Hz, but its MOLE .* 48000 Hz/,
    );
  });
});

describe('the side file', () => {
  function withSide(frames, options = {}) {
    const parts = [];
    const pcm = moleDecoded(frames, { ...options, side: { write: (bytes) => parts.push(Buffer.from(bytes)) } });
    return { pcm, bytes: Buffer.concat(parts) };
  }
  function sideOf(bytes) {
    writeFileSync(scratch('a.side'), bytes);
    return new AudioSideFileReader(scratch('a.side'));
  }

  test.each([16, 24])('gives the same bytes from %i-bit samples that have no MOLE', (bitDepth) => {
    const { pcm, bytes } = withSide(A, { bitDepth, plain: true });
    expect(moleEncoded(pcm).cloned).toBe(0);
    expect(sameBytes(moleEncoded(pcm, { side: sideOf(bytes) }).frames, A)).toBe(true);
  });

  test.each([
    [-6.0206, 20],
    [-3, 1],
    [1.3, 1],
  ])('after a gain of %f dB it gains %i dB or more over coding blind', (decibels, gain) => {
    const { pcm, bytes } = withSide(A);
    const changed = pcm.map((value) => value * 10 ** (decibels / 20));
    const guided = moleEncoded(changed, { side: sideOf(bytes) });
    const blind = moleEncoded(changed, { bitRate: 192000 });
    const [withIt, without] = [guided, blind].map(({ frames, start }) =>
      signalToNoise(changed, decoded(frames).subarray(-2 * start)),
    );
    expect([guided.cloned, blind.cloned, guided.start]).toEqual([0, 0, 0]);
    expect(withIt - without).toBeGreaterThan(gain);
  });

  test('still serves after equalisation', () => {
    const { pcm, bytes } = withSide(A);
    const filtered = edited('equalizer=f=1000:g=8,lowpass=3000,lowpass=3000', A).subarray(0, pcm.length);
    expect(signalToNoise(filtered, decoded(moleEncoded(filtered, { side: sideOf(bytes) }).frames))).toBeGreaterThan(30);
  });

  test('of another clip, rate, channel count or version is refused', () => {
    const { pcm, bytes } = withSide(A);
    expect(() => moleEncoded(moleDecoded(B), { side: sideOf(bytes) })).toThrow(
      'a.side: was made from other sound than in.wav',
    );
    const check = (shape) => () =>
      sideOf(bytes).checkAgainst({ name: 'in.wav', sampleRate: 48000, channels: 2, ...shape });
    expect(check({ sampleRate: 44100 })).toThrow('is for sound at 48000 Hz, but in.wav has 44100 Hz');
    expect(check({ channels: 1 })).toThrow('is for 2 channels, but in.wav has 1');
    expect(check({ sampleCount: 5000 })).toThrow(`is for a clip of ${pcm.length / 2} samples, but in.wav has 5000`);
    expect(() => sideOf(Buffer.from(bytes).fill(2, 8, 9))).toThrow(
      'is a side file of version 2, and this release reads version 1',
    );
  });

  test('is refused when it is cut short or changed anywhere', () => {
    const { bytes } = withSide(SHORT);
    fc.assert(
      fc.property(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 }), (at, change) => {
        expect(() => sideOf(bytes.subarray(0, at))).toThrow(InputError);
        expect(() => sideOf(Buffer.from(bytes).fill(bytes[at] ^ change, at, at + 1))).toThrow(InputError);
      }),
      runs(60),
    );
  });
});

test('damaged streams decode to finite samples and code back to a whole stream', () => {
  const bytes = Buffer.concat(coded(MASTER.subarray(0, 20000), { bitRate: 96000, crc: true }));
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(8), fc.nat(12), fc.nat(255)), { minLength: 1, maxLength: 8 }), (changes) => {
      const damaged = Buffer.from(bytes);
      for (const [frame, at, value] of changes) damaged[288 * frame + at] = value;
      const pcm = moleDecoded(splitLayer2(damaged).filter((frame) => frameHeader(frame).sampleRate === 48000));
      expect(pcm.every((value) => value >= -1 && value < 1)).toBe(true);
      expect(moleEncoded(pcm).frames.every((frame) => frameHeader(frame).frameBytes === frame.length)).toBe(true);
    }),
    runs(60),
  );
});
