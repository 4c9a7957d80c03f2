import { statSync } from 'node:fs';
import { type FileKind, sniff, TICKS_PER_SECOND, TimecodeMap, type TimecodeTrack } from '#container';
import { InputError } from '#support';
import { packGopTimeCode, parseTimecode, timebaseOf, type Timecode, timecodeFault } from '#timecode';
import { isSoundTrack } from '#pipeline/sound';
import { DerivedFiles, plainTimecode } from './derived-files.js';
import type { AssetFacts, DamageItem, Ingested, IngestSpec, ProxyFacts, TrackFacts, VideoFacts } from './facts.js';
import { readImage } from './image.js';
import { ProxyWriter, storeProxySound } from './proxy.js';
import { writeWholeFile } from './record-file.js';
import { openSource, type Pictures, type Source } from './source.js';
import { frameThumbnail } from './still.js';
import { storeSound, storeVideo } from './tracks.js';

const MEDIA_TYPES: Partial<Record<FileKind, string>> = {
  es: 'video/mpeg',
  ps: 'video/mpeg',
  ts: 'video/mp2t',
  mp2: 'audio/mpeg',
  mxf: 'application/mxf',
  mov: 'video/quicktime',
  wav: 'audio/wav',
  h261: 'video/h261',
  h264: 'video/h264',
};
const NO_FACTS = { durationSeconds: null, video: null, image: null, proxy: null, damagedFrames: 0 };
const MOST_DAMAGE_ITEMS = 10_000;
const MOST_JUMPS = 1000;
/** Programmes often open on black, so the thumbnail comes from a little way in. */
const THUMBNAIL_FRAME = 50;
/** The share of the work that is done when the tracks are, and when the proxy's pictures are. */
const [TRACKS_DONE, PICTURES_DONE] = [0.05, 0.9];

type Progress = (share: number) => void;

function timecodeOf({ media, format: { frameRate }, startTimecode = '' }: Pictures): TimecodeTrack {
  if (media) return media.video.timecode;
  const given = parseTimecode(startTimecode);
  const timebase = timebaseOf(frameRate, given?.dropFrame);
  const start = given && !timecodeFault(given, timebase) ? startTimecode : '00:00:00:00';
  return plainTimecode({ startTimecode: start, frameRate, dropFrame: timebase.dropFrame, frames: Infinity });
}

/** Decodes every picture, for the proxy, the thumbnail and the list of damage. */
async function storePictures(
  spec: IngestSpec,
  files: DerivedFiles,
  pictures: Pictures,
  progress: Progress,
): Promise<{ video: VideoFacts; proxy: ProxyFacts; track: TrackFacts; damagedFrames: number }> {
  const { codec, format, count } = pictures;
  const mpeg = pictures.media?.video;
  const timecode = timecodeOf(pictures);
  const labels = new TimecodeMap(spec.name, timecode, format.frameRate);
  const writer = new ProxyWriter(files, format);
  const damage: DamageItem[] = [];
  let [damagedFrames, poster] = [0, new Uint8Array(0)];
  for await (const picture of pictures.frames) {
    const frame = writer.frames;
    const label = labels.labelAt(frame);
    const small = writer.add(picture.samples, packGopTimeCode(parseTimecode(label) as Timecode));
    if (frame <= Math.min(THUMBNAIL_FRAME, (count ?? Infinity) / 2)) poster = small.slice();
    if (picture.damage && ++damagedFrames <= MOST_DAMAGE_ITEMS)
      damage.push({ frame, timecode: label, ...picture.damage });
    progress(count ? frame / count : 0);
  }
  const { frames } = writer;
  if (!frames) throw new InputError(`${spec.name}: has no pictures`);
  files.writeDamage(damage);
  writeWholeFile(files.thumbnail, await frameThumbnail(poster, writer.format, format.height));
  const track = writer.commit();
  const { width, height, chroma, fieldOrder, frameRate, sampleAspect } = format;
  const bitRate =
    mpeg?.averageBitRate ?? (8 * statSync(spec.input).size * frameRate.numerator) / frameRate.denominator / frames;
  const timecodeJumps = timecode.runs
    .slice(1, MOST_JUMPS + 1)
    .map(({ start }) => ({ frame: start, timecode: labels.labelAt(start) }));
  return {
    video: {
      codec,
      width,
      height,
      chroma,
      fieldOrder,
      frameRate,
      sampleAspect,
      frames,
      bitRate: Math.round(bitRate),
      startTimecode: labels.labelAt(0),
      timecodeJumps,
      dropFrame: timecode.dropFrame,
    },
    proxy: {
      width: writer.format.width,
      height: writer.format.height,
      frames,
      sizeBytes: track.sizeBytes,
      sound: null,
    },
    track,
    damagedFrames,
  };
}

async function storeSource(
  spec: IngestSpec,
  files: DerivedFiles,
  source: Source,
  progress: Progress,
): Promise<{ facts: Partial<AssetFacts>; tracks: TrackFacts[] }> {
  const { pictures, sound, warnings } = source;
  const tracks: TrackFacts[] = [];
  let soundTicks = 0;
  for (const [n, side] of sound.entries()) {
    const { endTicks, ...track } = storeSound(files, `audio-${n + 1}`, side, () => progress(0));
    tracks.push(track);
    soundTicks = Math.max(soundTicks, endTicks);
  }
  if (!pictures && !sound.length) throw new InputError(`${spec.name}: has no pictures and no sound`);
  if (!pictures) return { facts: { durationSeconds: soundTicks / TICKS_PER_SECOND }, tracks };

  const stage =
    (from: number, to: number): Progress =>
    (share) =>
      progress(from + share * (to - from));
  if (pictures.media) tracks.push(storeVideo(files, pictures.media, stage(0, TRACKS_DONE)));
  const { track, ...facts } = await storePictures(spec, files, pictures, stage(TRACKS_DONE, PICTURES_DONE));
  tracks.push(track);
  const durationSeconds = (facts.video.frames * facts.video.frameRate.denominator) / facts.video.frameRate.numerator;
  const heard = sound.find(isSoundTrack);
  try {
    const made =
      heard &&
      storeProxySound(files, heard, spec.name, (seconds) => stage(PICTURES_DONE, 1)(seconds / durationSeconds));
    if (made?.sound.frames) {
      facts.proxy.sound = made.sound;
      tracks.push(made.track);
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warnings.push(`the proxy has no sound: ${error.message}`);
  }
  return { facts: { ...facts, durationSeconds }, tracks };
}

/**
 * Learns what a file is, and fills a folder with its tracks, its proxy and their indexes. `progress` throws to stop it.
 */
export async function ingest(spec: IngestSpec, { progress }: { progress: Progress }): Promise<Ingested> {
  const files = new DerivedFiles(spec.folder, spec.name);
  const kind = sniff(spec.input);
  const found = await readImage(spec.input, spec.name, kind);
  if (found) {
    const { thumbnail, mediaType, ...image } = found;
    writeWholeFile(files.thumbnail, thumbnail);
    return { kind: 'image', facts: { ...NO_FACTS, mediaType, image, warnings: [] }, tracks: [] };
  }
  const source = await openSource(spec, kind);
  try {
    const { facts, tracks } = await storeSource(spec, files, source, progress);
    const mediaType = MEDIA_TYPES[kind] ?? 'application/octet-stream';
    return {
      kind: source.pictures ? 'video' : 'audio',
      facts: { ...NO_FACTS, ...facts, mediaType, warnings: source.warnings },
      tracks,
    };
  } finally {
    source.close?.();
  }
}
