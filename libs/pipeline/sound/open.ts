// Sound from files that are not MPEG: WAV as it lies, and the rest through ffmpeg.
import { close, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSamples, SAMPLE_BYTES, writeSamples } from '#audio';
import { decodeForeignSound, openWav, type SideUnit, recognise, STREAM_TYPE, type WavSource } from '#container';
import type { SoundTrack } from './readers.js';
import { ticksToSamples, timedUnit } from './time.js';

const UNIT_SAMPLES = 8192;

/** Closes a track's file when the track is no longer used; tracks have no `close`. */
let openFiles: FinalizationRegistry<number> | undefined;

function wavTrack(
  path: string,
  { sampleRate, channels, encoding, dataOffset, sampleCount = 0 }: WavSource,
): SoundTrack {
  const file = { descriptor: openSync(path, 'r') };
  openFiles ??= new FinalizationRegistry((descriptor) => close(descriptor));
  openFiles.register(file, file.descriptor);
  const blockBytes = channels * SAMPLE_BYTES[encoding];

  function* units(fromTicks = -Infinity, toTicks = Infinity): Generator<SideUnit> {
    const end = Math.min(Math.ceil(ticksToSamples(toTicks, sampleRate)), sampleCount);
    const first = Math.max(Math.floor(ticksToSamples(fromTicks, sampleRate)), 0);
    for (let position = first; position < end; position += UNIT_SAMPLES) {
      const count = Math.min(UNIT_SAMPLES, end - position);
      const bytes = new Uint8Array(count * blockBytes);
      readSync(file.descriptor, bytes, 0, bytes.length, dataOffset + position * blockBytes);
      const data = encoding === 's24' ? bytes : writeSamples(readSamples(bytes, encoding), 24);
      yield timedUnit(data, position, count, sampleRate);
    }
  }

  const audio = { sampleRate, channels, bitRate: sampleRate * channels * 24 };
  return { kind: 'pcm', streamType: STREAM_TYPE.privatePes, descriptors: new Uint8Array(0), audio, units };
}

/** The sound of a WAV file, or of anything else that ffmpeg reads, as a PCM track. Nothing if the file has no sound. */
export async function openSound(path: string, name = path): Promise<SoundTrack | undefined> {
  const { sound } = recognise(path, name);
  if (sound === 'pcm') return wavTrack(path, openWav(path, name));
  if (sound !== 'any') return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'molecast-sound-'));
  try {
    // The open file outlives its name, so nothing is left behind however the process ends.
    const decoded = join(folder, 'sound.wav');
    return (await decodeForeignSound(path, decoded, name)) ? wavTrack(decoded, openWav(decoded, name)) : undefined;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
