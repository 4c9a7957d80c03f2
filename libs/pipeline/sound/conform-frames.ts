// Turns a mixer's edit into a track's frames, for each coding.
import {
  audioModule,
  channelsOf,
  FRAME_SAMPLES,
  frameHeader,
  Layer2Encoder,
  type Layer2Format,
  WINDOW_SAMPLES,
  writeSamples,
} from '#audio';
import type { AudioFormat, SideUnit } from '#container';
import { OffsetTagger } from '#mole';
import { AC3_DELAY_SAMPLES, AC3_FRAME_SAMPLES, encodeAc3 } from './ac3.js';
import type { Mixer } from './mixer.js';
import { timedUnit } from './time.js';

const MAX_AC3_RUN_FRAMES = 256;
const PCM_UNIT_SAMPLES = 1920;

/** In frames of sound. */
export interface FrameCounts {
  cloned: number;
  recoded: number;
}

/** Frames can change their format within a track. Most have the header of the one before, which saves reading it. */
function formatTest(format: Layer2Format): (frame: Uint8Array) => boolean {
  let known = -1;
  let matches = false;
  return (frame) => {
    const fields = (frame[1] << 16) | ((frame[2] & 0xfc) << 8) | Number(frame[3] >> 6 === 3);
    if (fields !== known) {
      const header = frameHeader(frame);
      matches =
        header?.bitRate === format.bitRate &&
        header.sampleRate === format.sampleRate &&
        header.channels === channelsOf(format);
      known = fields;
    }
    return matches;
  };
}

/**
 * A frame is cloned if all the samples that it touches are its source's. The filter bank then joins it to recoded ones
 * cleanly.
 */
export function* layer2Frames(mixer: Mixer, format: Layer2Format, counts: FrameCounts): Generator<Uint8Array> {
  const tagger = new OffsetTagger(mixer.hasJoints ? null : 0);
  const hasFormat = formatTest(format);
  let encoder: Layer2Encoder | undefined;
  for (let position = mixer.origin; position < mixer.format.sampleCount; position += FRAME_SAMPLES) {
    const clips = mixer.clipsIn(position, position + WINDOW_SAMPLES);
    const latest = clips.at(-1);
    const offsetSamples = latest?.offsetSamples ?? 0;
    const found = latest?.frameAt(position);
    const source = found && hasFormat(found) ? found : undefined;
    const clone =
      source && mixer.isUntouched(clips, position, position + WINDOW_SAMPLES) && tagger.clone(source, offsetSamples);
    counts[clone ? 'cloned' : 'recoded']++;
    if (clone) {
      yield clone;
      continue;
    }
    encoder ??= new Layer2Encoder(audioModule());
    yield encoder.encode(mixer.mix(position, WINDOW_SAMPLES), format, {
      ancillary: tagger.ancillary(offsetSamples),
      guide: source,
    });
  }
}

/**
 * At a cut, a frame goes to the clip that has its middle: the transform's overlap makes the join. Only fades and gaps
 * are coded.
 */
export function* ac3Frames(
  mixer: Mixer,
  format: AudioFormat,
  name: string,
  counts: FrameCounts,
): Generator<Uint8Array> {
  let run: Float32Array[] = [];
  let like: Uint8Array | undefined;
  const mixFor = (position: number): Float32Array => mixer.mix(position + AC3_DELAY_SAMPLES, AC3_FRAME_SAMPLES);

  function* codeRun(): Generator<Uint8Array> {
    if (run.length === 0) return;
    const samples = new Float32Array(run.length * run[0].length);
    run.forEach((block, n) => samples.set(block, n * block.length));
    // The run starts a frame early, to fill the encoder's overlap.
    yield* encodeAc3(samples, format, like, name).slice(1, run.length);
    run = [];
  }

  for (let position = mixer.origin; position < mixer.format.sampleCount; position += AC3_FRAME_SAMPLES) {
    const clone = [1 / 2, 1 / 4]
      .map((share) => untouchedFrame(mixer, position, position + share * AC3_FRAME_SAMPLES))
      .find(Boolean);
    counts[clone ? 'cloned' : 'recoded']++;
    like = clone ?? like;
    if (clone || run.length > MAX_AC3_RUN_FRAMES) yield* codeRun();
    if (clone) {
      yield clone;
      continue;
    }
    if (run.length === 0) run.push(mixFor(position - AC3_FRAME_SAMPLES));
    run.push(mixFor(position));
  }
  yield* codeRun();
}

function untouchedFrame(mixer: Mixer, boundary: number, at: number): Uint8Array | undefined {
  const clips = mixer.clipsIn(at, at + 1);
  return mixer.isUntouched(clips, at, at + 1) ? clips[0].frameAt(boundary) : undefined;
}

/** PCM is cut to the sample, and is its source's bit for bit away from the joints. */
export function* pcmUnits(mixer: Mixer, counts: FrameCounts): Generator<SideUnit> {
  const { sampleRate, sampleCount } = mixer.format;
  for (let position = 0; position < sampleCount; position += PCM_UNIT_SAMPLES) {
    const count = Math.min(PCM_UNIT_SAMPLES, sampleCount - position);
    const end = position + count;
    const isUntouched = mixer.isUntouched(mixer.clipsIn(position, end), position, end);
    counts[isUntouched ? 'cloned' : 'recoded']++;
    yield timedUnit(writeSamples(mixer.mix(position, count), 24), position, count, sampleRate);
  }
}
