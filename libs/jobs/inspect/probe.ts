import { statSync } from 'node:fs';
import {
  type AudioFormat,
  type FileKind,
  ForeignMediaError,
  isContainerKind,
  type Media,
  openBaseband,
  openMedia,
  type OpenOptions,
  openWav,
  type ProgrammeListing,
  type SideKind,
  sniff,
  statesRate,
  TICKS_PER_SECOND,
  type TimecodeTrack,
  type VideoTrack,
} from '#container';
import { type FrameFormat, InputError } from '#support';

export interface ProbedTimecode {
  /**
   * `gop`: the GOP headers; `container`: the MXF or MOV wrapper; `given`: `startTimecode`; `zero`: counted from zero.
   */
  source: TimecodeTrack['source'];
  dropFrame: boolean;
  /** One run, unless the timecode jumps. */
  runs: { frame: number; first: string; last: string }[];
}

/** What only MPEG-1 and MPEG-2 video has. */
export interface ProbedCoding {
  /** Such as `Main Profile at Main Level`; absent for MPEG-1. */
  profile?: string;
  /**
   * Bits a second: the header's, if it states one, which is only a ceiling unless `constantRate` is set; and the
   * measured mean.
   */
  bitRate?: number;
  averageBitRate: number;
  constantRate: boolean;
  vbvBufferBits: number;
  /** Coded frames of each type. */
  types: Record<'I' | 'P' | 'B', number>;
  /** The most coded frames from one I frame up to the next. */
  longestGop: number;
  fieldPictures: boolean;
  pulldown: boolean;
  timecode: ProbedTimecode;
  pid?: number;
}

export interface ProbedVideo extends FrameFormat {
  codec: 'mpeg1' | 'mpeg2' | 'h261' | 'h264' | 'baseband' | 'other';
  /** Frame periods; absent where only decoding would tell. */
  frames?: number;
  coding?: ProbedCoding;
}

export interface ProbedTrack extends Partial<AudioFormat> {
  kind: SideKind;
  pid?: number;
  language?: string;
}

/** What a file holds. Plain JSON. */
export interface ProbeReport {
  container: FileKind;
  sizeBytes: number;
  durationSeconds?: number;
  video?: ProbedVideo;
  /** Sound, subtitles and data. */
  tracks: ProbedTrack[];
  /** For a transport stream: the programme described, and all that it lists. */
  programme?: number;
  programmes?: ProgrammeListing[];
  warnings: string[];
}

type Contents = Omit<ProbeReport, 'container' | 'sizeBytes'>;

/** H.262 tables 8-2 to 8-4. */
const PROFILES: Record<number, string | undefined> = { 1: 'High', 2: 'Spatial', 3: 'SNR', 4: 'Main', 5: 'Simple' };
const LEVELS: Record<number, string | undefined> = { 4: 'High', 6: 'High-1440', 8: 'Main', 10: 'Low' };
const ESCAPED: Record<number, string | undefined> = {
  0x85: '4:2:2 Profile at Main Level',
  0x82: '4:2:2 Profile at High Level',
};
const FOREIGN_CODECS: Partial<Record<FileKind, ProbedVideo['codec']>> = { y4m: 'baseband', h261: 'h261', h264: 'h264' };

export function profileName(code: number): string {
  const [profile, level] = [PROFILES[code >> 4], LEVELS[code & 15]];
  return (
    ESCAPED[code] ??
    (profile && level ? `${profile} Profile at ${level} Level` : `profile and level 0x${code.toString(16)}`)
  );
}

function codingOf(video: VideoTrack): ProbedCoding {
  const {
    format: { mpeg, profileAndLevel, vbvBufferBits },
    frames,
    averageBitRate,
    constantRate,
    pid,
  } = video;
  const bitRate = statesRate(video.format) ? video.format.bitRate : undefined;
  const types = { I: 0, P: 0, B: 0 };
  let [gop, longestGop] = [0, 0];
  for (const { type } of frames) {
    types[type]++;
    gop = type === 'I' ? 1 : gop + 1;
    longestGop = Math.max(longestGop, gop);
  }
  const runs = video.timecode.runs.map(({ start, length }) => ({
    frame: start,
    first: video.timecodeAt(start),
    last: video.timecodeAt(start + length - 1),
  }));
  return {
    profile: mpeg === 2 ? profileName(profileAndLevel) : undefined,
    bitRate,
    averageBitRate,
    constantRate,
    vbvBufferBits,
    types,
    longestGop,
    fieldPictures: frames.some((frame) => frame.secondFieldOffset > 0),
    pulldown: frames.some((frame) => frame.fields > 2),
    timecode: { ...video.timecode, runs },
    pid,
  };
}

function videoOf(video: VideoTrack): ProbedVideo {
  const {
    format: { mpeg, width, height, chroma, frameRate, sampleAspect },
    fieldOrder,
    length,
  } = video;
  return {
    codec: `mpeg${mpeg}`,
    width,
    height,
    chroma,
    bitDepth: 8,
    frameRate,
    fieldOrder,
    sampleAspect,
    frames: length,
    coding: codingOf(video),
  };
}

function soundTicks({ sideTracks }: Media): number {
  let ticks = 0;
  for (const { durationTicks } of sideTracks.find((track) => track.audio)?.units() ?? []) ticks += durationTicks;
  return ticks;
}

function mpegContents(media: Media): Contents {
  const { video, sideTracks, programme, warnings } = media;
  return {
    durationSeconds: (video?.durationTicks ?? soundTicks(media)) / TICKS_PER_SECOND || undefined,
    video: video && videoOf(video),
    tracks: sideTracks.map(({ kind, pid, language, audio }) => ({ kind, pid, language, ...audio })),
    programme: programme?.number,
    programmes: programme?.all,
    warnings,
  };
}

function wavContents(path: string, name: string): Contents {
  const { sampleRate, channels, encoding, sampleCount, warnings } = openWav(path, name);
  const bitDepth = Number(encoding.slice(1));
  const tracks = [{ kind: 'pcm', sampleRate, channels, bitRate: sampleRate * channels * bitDepth } as const];
  return { durationSeconds: sampleCount === undefined ? undefined : sampleCount / sampleRate, tracks, warnings };
}

async function foreignContents(path: string, kind: FileKind, options: OpenOptions): Promise<Contents> {
  // Y4M is opened as it is, as frames would be narrowed to 8 bits.
  const source =
    kind === 'y4m'
      ? await openBaseband(path, options)
      : await (await import('#pipeline/source')).openFrames(path, options);
  source.close();
  const { format, frameCount: frames } = source;
  const durationSeconds = frames && (frames * format.frameRate.denominator) / format.frameRate.numerator;
  return {
    durationSeconds,
    video: { codec: FOREIGN_CODECS[kind] ?? 'other', ...format, frames },
    tracks: [],
    warnings: [],
  };
}

async function contentsOf(path: string, kind: FileKind, options: OpenOptions): Promise<Contents> {
  if (kind === 'wav') return wavContents(path, options.name ?? path);
  try {
    if (isContainerKind(kind)) return mpegContents(await openMedia(path, options));
  } catch (error) {
    if (!(error instanceof ForeignMediaError)) throw error;
  }
  return foreignContents(path, kind, options);
}

/** Says what a file holds, without decoding it. Throws an InputError for one that Molecast cannot use. */
export async function probe(path: string, options: OpenOptions = {}): Promise<ProbeReport> {
  const container = sniff(path);
  const sizeBytes = statSync(path).size;
  if (sizeBytes === 0) throw new InputError(`${options.name ?? path}: is empty`);
  return { container, sizeBytes, ...(await contentsOf(path, container, options)) };
}
