import { openSource, TimecodeMap, type TimecodeTrack } from '#container';
import { isSoundTrack } from '#pipeline/sound';
import { type Pictures, withSource } from '#pipeline/source';
import { InputError, TICKS_PER_SECOND } from '#support';
import { packGopTimeCode, parseTimecode, timebaseOf, type Timecode, timecodeFault } from '#timecode';
import { type Contents, contentsOf } from './contents.js';
import { DerivedFiles, plainTimecode } from './derived-files.js';
import type { AssetFacts, DamageItem, Ingested, IngestSpec, ProxyFacts, TrackFacts, VideoFacts } from './facts.js';
import { readImage } from './image.js';
import { ProxyWriter, storeProxySound } from './proxy.js';
import { writeWholeFile } from './record-file.js';
import { frameThumbnail } from './still.js';
import { storeSound, storeVideo } from './tracks.js';

const NO_FACTS = { durationSeconds: null, video: null, image: null, proxy: null, damagedFrames: 0 };
const MOST_DAMAGE_ITEMS = 10_000;
const MOST_JUMPS = 1000;
/** Programmes often open on black, so the thumbnail comes from a little way in. */
const THUMBNAIL_FRAME = 50;
/** The share of the work that is done when the tracks are, and when the proxy's pictures are. */
const TRACKS_DONE = 0.05;
const PICTURES_DONE = 0.9;

type Progress = (share: number) => void;

function timecodeOf({ media, format }: Pictures, startTimecode = ''): TimecodeTrack {
  if (media) return media.video.timecode;
  const { frameRate } = format;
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
  timecode: TimecodeTrack,
  progress: Progress,
): Promise<{ video: VideoFacts; proxy: ProxyFacts; track: TrackFacts; damagedFrames: number }> {
  const { codec, format, frameCount } = pictures;
  const mpeg = pictures.media?.video;
  const labels = new TimecodeMap(spec.name, timecode, format.frameRate);
  const writer = new ProxyWriter(files, format);
  const damage: DamageItem[] = [];
  let damagedFrames = 0;
  let poster = new Uint8Array(0);
  for await (const samples of pictures.frames) {
    const frame = writer.frames;
    const label = labels.labelAt(frame);
    const small = writer.add(samples, packGopTimeCode(parseTimecode(label) as Timecode));
    if (frame <= Math.min(THUMBNAIL_FRAME, (frameCount ?? Infinity) / 2)) poster = small.slice();
    const found = pictures.damage?.();
    if (found) damagedFrames++;
    if (found && damage.length < MOST_DAMAGE_ITEMS) damage.push({ frame, timecode: label, ...found });
    progress(frameCount ? frame / frameCount : 0);
  }
  const { frames } = writer;
  if (!frames) throw new InputError(`${spec.name}: has no pictures`);
  files.writeDamage(damage);
  writeWholeFile(files.thumbnail, await frameThumbnail(poster, writer.format, format.height));
  const track = writer.commit();
  const { width, height, chroma, fieldOrder, frameRate, sampleAspect } = format;
  const bitRate =
    mpeg?.averageBitRate ??
    (8 * openSource(spec.input).sizeBytes * frameRate.numerator) / frameRate.denominator / frames;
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

async function storeContents(
  spec: IngestSpec,
  files: DerivedFiles,
  { pictures, startTimecode, sound, warnings }: Contents,
  progress: Progress,
): Promise<{ facts: Partial<AssetFacts>; tracks: TrackFacts[] }> {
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
  const timecode = timecodeOf(pictures, startTimecode);
  const { track, ...facts } = await storePictures(spec, files, pictures, timecode, stage(TRACKS_DONE, PICTURES_DONE));
  tracks.push(track);
  const durationSeconds = (facts.video.frames * facts.video.frameRate.denominator) / facts.video.frameRate.numerator;
  const soundProgress = stage(PICTURES_DONE, 1);
  const heard = sound.find(isSoundTrack);
  try {
    const made =
      heard && storeProxySound(files, heard, spec.name, (seconds) => soundProgress(seconds / durationSeconds));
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
export function ingest(spec: IngestSpec, { progress }: { progress: Progress }): Promise<Ingested> {
  const files = new DerivedFiles(spec.folder, spec.name);
  return withSource(spec.input, spec, async (source): Promise<Ingested> => {
    const found = await readImage(source);
    if (found) {
      const { thumbnail, mediaType, ...image } = found;
      writeWholeFile(files.thumbnail, thumbnail);
      return { kind: 'image', facts: { ...NO_FACTS, mediaType, image, warnings: [] }, tracks: [] };
    }
    const contents = await contentsOf(source);
    const { facts, tracks } = await storeContents(spec, files, contents, progress);
    const mediaType = source.fileFormat.mediaType ?? 'application/octet-stream';
    return {
      kind: contents.pictures ? 'video' : 'audio',
      facts: { ...NO_FACTS, ...facts, mediaType, warnings: contents.warnings },
      tracks,
    };
  });
}
