import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { FRAME_SAMPLES, frameHeader, readSamples } from '#audio';
import { openMedia } from '#container';
import { conformSound, openSound, pcmAsLayer2 } from '../../libs/pipeline/sound/index.js';
import { describeWithProgram, ffmpeg, scratchFolder } from '../support/environment.js';
import {
  clonesIn,
  coded,
  decoded,
  ffmpegCoded,
  ffmpegDecoded,
  ffmpegLayer2,
  floatsOf,
  gathered,
  largestDifference,
  lateness,
  music,
  runs,
  sameBytes,
  sharpestBend,
  signalToNoise,
  tone,
  writeWav,
} from './support.js';

const scratch = scratchFolder();
/** One picture at 25 a second. */
const TICKS = 3600;
const SAMPLES = 1920;
const MAX_MOVE = 576;
const [MASTER_A, MASTER_B] = [1, 2].map((seed) => music(100 * SAMPLES, { seed }));
const [A, B] = [MASTER_A, MASTER_B].map((pcm, n) => ffmpegLayer2(scratch(`${n}.mp2`), pcm));
const PCM_A = decoded(A);
const PCM_B = decoded(B);

function sourceOf(units, description) {
  const within = (from = -Infinity, to = Infinity) =>
    units.filter(({ timeTicks, durationTicks }) => timeTicks + durationTicks > from && timeTicks < to);
  return { name: 'reel', track: { ...description, units: within } };
}

function layer2Source(frames, startTicks = 0) {
  const { sampleRate, channels, bitRate } = frameHeader(frames[0]);
  const durationTicks = (FRAME_SAMPLES * 90000) / sampleRate;
  const units = frames.map((data, n) => ({ timeTicks: startTicks + n * durationTicks, durationTicks, data }));
  return sourceOf(units, {
    kind: 'layer2',
    streamType: 3,
    descriptors: new Uint8Array(0),
    audio: { sampleRate, channels, bitRate },
  });
}

/** Counted in pictures. */
const event = (source, from, at, length, more = {}) => ({
  source,
  sourceTicks: from * TICKS,
  recordTicks: at * TICKS,
  durationTicks: length * TICKS,
  ...more,
});

function endToEnd(pieces) {
  let at = 0;
  return pieces.map(([source, from, length]) => {
    at += length;
    return event(source, from, at - length, length);
  });
}

function conformed(events, sources, options) {
  const sound = conformSound(
    events,
    Math.max(...events.map((one) => one.recordTicks + one.durationTicks)),
    sources,
    options,
  );
  const units = [...sound.units];
  const frames = units.map(({ data }) => data);
  const gaps = units
    .slice(1)
    .filter(({ timeTicks }, n) => Math.abs(timeTicks - units[n].timeTicks - units[n].durationTicks) > 1e-6);
  expect(gaps).toEqual([]);
  /** Decoded samples, from the first picture on. */
  const fromStart = (pcm) => pcm.subarray(-2 * Math.round((units[0].timeTicks * 48000) / 90000));
  return {
    ...sound.report(),
    description: sound.description,
    units,
    frames,
    fromStart,
    pcm: () => fromStart(decoded(frames)),
  };
}

const pictures = (pcm, from, to) => pcm.subarray(2 * from * SAMPLES, 2 * to * SAMPLES);

describe('Layer II', () => {
  const sources = [layer2Source(A), layer2Source(B)];

  test('one run of a source is its own frames at their own times, even when split into events or channels', () => {
    for (const events of [
      [event(0, 10, 0, 40)],
      [event(0, 10, 0, 40, { channel: 0 }), event(0, 10, 0, 40, { channel: 1 })],
    ]) {
      const { frames, units, worstSlipTicks } = conformed(events, sources);
      expect(sameBytes(frames.slice(1), A.slice(17, 84))).toBe(true);
      expect([units[0].timeTicks, worstSlipTicks]).toEqual([16 * 2160 - 10 * TICKS, 0]);
    }
    expect(
      conformed(
        endToEnd([
          [0, 10, 7],
          [0, 17, 20],
        ]),
        sources,
      ).recoded,
    ).toBeLessThanOrEqual(1);
  });

  test('random cuts recode only the frames at joints, and ffmpeg finds each event within 12 ms', () => {
    const piece = fc.tuple(fc.nat(1), fc.nat(80), fc.integer({ min: 2, max: 12 }));
    fc.assert(
      fc.property(fc.array(piece, { minLength: 2, maxLength: 8 }), (pieces) => {
        const events = endToEnd(pieces);
        const { frames, fromStart, recoded } = conformed(events, sources);
        expect(recoded).toBeLessThanOrEqual(1 + 2 * (pieces.length - 1));
        expect(clonesIn(frames, A, B)).toBeGreaterThanOrEqual(frames.length - recoded);
        const pcm = fromStart(ffmpegDecoded(scratch('out.mp2'), frames));
        for (const [n, [source, from]] of pieces.entries()) {
          const late = lateness(
            pcm,
            (events[n].recordTicks / TICKS + 1) * SAMPLES,
            [PCM_A, PCM_B][source],
            (from + 1) * SAMPLES,
          );
          expect(Math.abs(late)).toBeLessThanOrEqual(MAX_MOVE);
        }
      }),
      runs(6),
    );
  });

  test('after 1,000 cuts at 29.97 pictures a second, the sound is still within 12 ms', () => {
    const events = Array.from({ length: 1001 }, (_, n) => ({
      source: n % 2,
      sourceTicks: ((7 * n) % 90) * 3003,
      recordTicks: n * 6006,
      durationTicks: 6006,
    }));
    const result = conformed(events, sources);
    const pcm = result.pcm();
    const middle = (ticks) => Math.round(((ticks + 3003) * 48000) / 90000);
    for (const { source, sourceTicks, recordTicks } of events.filter((_, n) => n % 125 === 0)) {
      expect(
        Math.abs(lateness(pcm, middle(recordTicks), [PCM_A, PCM_B][source], middle(sourceTicks))),
      ).toBeLessThanOrEqual(MAX_MOVE);
    }
    expect(result.worstSlipTicks).toBeLessThanOrEqual(12 * 90);
    expect(Math.abs(pcm.length / 2 - 1001 * 3203.2)).toBeLessThan(FRAME_SAMPLES);
  });

  test('an edit of an edit of an edit is still within 12 ms of the first source', () => {
    let source = sources[0];
    for (let generation = 1; generation <= 5; generation++) {
      const result = conformed(
        endToEnd([
          [0, 0, 5 * generation],
          [0, 5 * generation + 1, 70],
        ]),
        [source],
      );
      expect(
        Math.abs(lateness(result.pcm(), 60 * SAMPLES, PCM_A, (60 + generation) * SAMPLES, 2500)),
      ).toBeLessThanOrEqual(MAX_MOVE);
      source = sourceOf(result.units, result.description);
    }
  });

  test('a steady tone has no gap, repeat or click at the joints', () => {
    // 500 Hz has whole cycles in a picture and in a frame, so the edit's true result is the unbroken tone.
    const frames = coded(tone(40 * SAMPLES, 500), { bitRate: 192000 });
    const result = conformed(
      endToEnd([
        [0, 2, 3],
        [0, 20, 1],
        [0, 7, 5],
        [0, 31, 2],
        [0, 3, 4],
      ]),
      [layer2Source(frames)],
    );
    const pcm = result.fromStart(ffmpegDecoded(scratch('tone.mp2'), result.frames));
    expect(largestDifference(pictures(pcm, 1, 15), pictures(decoded(frames), 1, 15))).toBeLessThan(0.002);
  });

  test('a cut between tones does not click', () => {
    const tones = [200, 310].map((hertz) => coded(tone(12 * SAMPLES, hertz), { bitRate: 192000 }));
    const pcm = conformed(
      endToEnd([
        [0, 1, 3],
        [1, 2, 1],
        [0, 5, 2],
        [1, 7, 3],
      ]),
      tones.map((frames) => layer2Source(frames)),
    ).pcm();
    expect(sharpestBend(pictures(pcm, 1, 8))).toBeLessThan(0.02);
  });

  test('a dissolve is the linear mix, and a gap is silence', () => {
    const fade = 9 * TICKS;
    const events = [
      event(0, 0, 0, 18, { fadeOutTicks: fade }),
      event(1, 30, 9, 18, { fadeInTicks: fade }),
      event(0, 0, 33, 3),
    ];
    const result = conformed(events, sources);
    const outgoing = pictures(PCM_A, 9, 18);
    const incoming = pictures(PCM_B, 30, 39);
    const mix = outgoing.map((value, at) => value + ((incoming[at] - value) * at) / outgoing.length);
    const pcm = result.pcm();
    expect(signalToNoise(mix, pictures(pcm, 9, 18))).toBeGreaterThan(25);
    expect(largestDifference(pictures(pcm, 19, 26), pictures(PCM_B, 40, 47))).toBe(0);
    expect(pictures(pcm, 28, 32).every((value) => value === 0)).toBe(true);
  });

  test('channels can come from two sources', () => {
    const pcm = conformed([event(0, 0, 0, 9, { channel: 0 }), event(1, 3, 0, 9, { channel: 1 })], sources).pcm();
    const right = pictures(PCM_B, 4, 11);
    expect(
      signalToNoise(
        pictures(PCM_A, 1, 8).map((value, at) => (at % 2 ? right[at] : value)),
        pictures(pcm, 1, 8),
      ),
    ).toBeGreaterThan(25);
  });

  test('reverse plays backwards, and speed moves the pitch', () => {
    const backwards = pictures(conformed([event(0, 90, 0, 80, { speed: -1 })], sources).pcm(), 1, 79);
    expect(
      signalToNoise(
        backwards.map((_, at) => PCM_A[2 * (89 * SAMPLES - (at >> 1)) + (at & 1)]),
        backwards,
      ),
    ).toBeGreaterThan(20);
    const slow = layer2Source(coded(tone(12 * SAMPLES, 400), {}), (-481 * 90000) / 48000);
    const fast = conformed([event(0, 0, 0, 5, { speed: 2 })], [slow]).pcm();
    expect(signalToNoise(pictures(tone(5 * SAMPLES, 800), 1, 4), pictures(fast, 1, 4))).toBeGreaterThan(40);
  });

  test("a source of another format is brought to the programme's, with a warning", () => {
    const mono = layer2Source(coded(tone(20000, (600 * 48000) / 32000, 1), {}, 32000, 1), (-481 * 90000) / 32000);
    const result = conformed(
      endToEnd([
        [0, 0, 12],
        [1, 0, 6],
      ]),
      [sources[0], mono],
    );
    expect(result.warnings).toEqual([
      "reel: its sound is recoded to the programme's format (48000 Hz, 2 channels, 192 kbit/s)",
    ]);
    expect(signalToNoise(pictures(tone(6 * SAMPLES, 600), 1, 5), pictures(result.pcm(), 13, 17))).toBeGreaterThan(40);
  });

  test('frames lost from a source leave what follows them in sync', () => {
    const units = [...sources[0].track.units()].filter((_, n) => n < 20 || n > 24);
    const pcm = conformed([event(0, 0, 0, 30)], [sourceOf(units, sources[0].track)]).pcm();
    expect(largestDifference(pictures(pcm, 20, 29), pictures(PCM_A, 20, 29))).toBe(0);
  });
});

describe('PCM', () => {
  const open = async (pcm, name, shape) => ({ name, track: await openSound(writeWav(scratch(name), pcm, shape)) });

  test('is cut to the sample, and is untouched away from the joints', async () => {
    const sources = [await open(PCM_A, 'a.wav'), await open(PCM_B, 'b.wav')];
    const pcm = readSamples(
      Buffer.concat(
        conformed(
          endToEnd([
            [0, 3, 7],
            [1, 50, 4],
          ]),
          sources,
        ).frames,
      ),
      's24',
    );
    const wanted = gathered([pictures(PCM_A, 3, 10), pictures(PCM_B, 50, 54)]);
    expect(pcm).toHaveLength(wanted.length);
    const changed = [...pcm.keys()]
      .filter((at) => Math.abs(pcm[at] - wanted[at]) > 2 ** -23)
      .map((at) => (at >> 1) - 7 * SAMPLES);
    expect(Math.max(...changed.map(Math.abs))).toBeLessThanOrEqual(72);
  });

  test('becomes Layer II in exact sync, in an edit or as a whole track', async () => {
    const source = await open(pictures(MASTER_A, 0, 20), 'c.wav');
    const edit = conformed([event(0, 3, 0, 10)], [source], { pcmAsLayer2: true }).pcm();
    expect(signalToNoise(pictures(MASTER_A, 4, 12), pictures(edit, 1, 9))).toBeGreaterThan(25);
    const units = [...pcmAsLayer2({ name: 'c.wav', sideTracks: [source.track] }).tracks[0].units];
    const whole = ffmpegDecoded(
      scratch('whole.mp2'),
      units.map(({ data }) => data),
    ).subarray((-2 * units[0].timeTicks * 48000) / 90000);
    expect(signalToNoise(pictures(MASTER_A, 0, 20), whole)).toBeGreaterThan(25);
  });
});

describeWithProgram('ffmpeg', 'AC-3', () => {
  async function open(pcm, name) {
    ffmpegCoded(scratch(name), pcm, [
      '-f',
      'lavfi',
      '-i',
      'color=s=32x32:d=4',
      '-c:v',
      'mpeg2video',
      '-c:a',
      'ac3',
      '-b:a',
      '192k',
    ]);
    const [track] = (await openMedia(scratch(name))).sideTracks;
    const units = [...track.units()];
    const skipped = -2 * Math.round((units[0].timeTicks * 48000) / 90000);
    const theirs = floatsOf(ffmpeg('-i', scratch(name), '-f', 'f32le', '-'));
    return { name, track, frames: units.map(({ data }) => data), pcm: theirs.subarray(skipped) };
  }

  test('is cloned through cuts, within half of its frame, and coded only for a fade', async () => {
    const sources = [await open(MASTER_A, 'a.ts'), await open(MASTER_B, 'b.ts')];
    const pieces = [
      [0, 5, 11],
      [1, 33, 7],
      [0, 61, 9],
      [1, 2, 20],
    ];
    const events = endToEnd(pieces);
    expect(conformed(events, sources).recoded).toBe(0);
    events[3].fadeOutTicks = 10 * TICKS;
    const { frames, fromStart, recoded } = conformed(events, sources);
    expect(recoded).toBeLessThanOrEqual(14);
    expect(clonesIn(frames, sources[0].frames, sources[1].frames)).toBe(frames.length - recoded);
    const pcm = fromStart(
      ffmpegDecoded(scratch('out.ac3'), frames, ['-xerror', '-err_detect', 'crccheck+explode', '-f', 'ac3']),
    );
    const lates = pieces.map(([source, from], n) =>
      lateness(pcm, (events[n].recordTicks / TICKS + 3) * SAMPLES, sources[source].pcm, (from + 3) * SAMPLES),
    );
    expect(Math.max(...lates.map(Math.abs))).toBeLessThanOrEqual(768);
    const faded = pictures(sources[1].pcm.subarray(2 * (SAMPLES - lates[3])), 10, 20).map(
      (value, at) => value * Math.min(1, 1.1 - at / (20 * SAMPLES)),
    );
    expect(signalToNoise(faded, pictures(pcm, 36, 46))).toBeGreaterThan(20);
  });
});
