import {
  type AudioFormat,
  type FileKind,
  type Media,
  type OpenOptions,
  openSource,
  openWav,
  type ProgrammeListing,
  type SideKind,
  statesRate,
  type TimecodeTrack,
  type VideoTrack,
} from '#container';
import { type Pictures, type Source, withSource } from '#pipeline/source';
import { type FrameFormat, InputError, TICKS_PER_SECOND } from '#support';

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
  codec: Pictures['codec'];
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

function profileName(code: number): string {
  const profile = PROFILES[code >> 4];
  const level = LEVELS[code & 15];
  if (profile && level) return `${profile} Profile at ${level} Level`;
  return ESCAPED[code] ?? `profile and level 0x${code.toString(16)}`;
}

function codingOf(video: VideoTrack): ProbedCoding {
  const { frames, averageBitRate, constantRate, pid } = video;
  const { mpeg, profileAndLevel, vbvBufferBits } = video.format;
  const bitRate = statesRate(video.format) ? video.format.bitRate : undefined;
  const types = { I: 0, P: 0, B: 0 };
  let gop = 0;
  let longestGop = 0;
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
  const { mpeg, width, height, chroma, frameRate, sampleAspect } = video.format;
  return {
    codec: `mpeg${mpeg}`,
    width,
    height,
    chroma,
    bitDepth: 8,
    frameRate,
    fieldOrder: video.fieldOrder,
    sampleAspect,
    frames: video.length,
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

function wavContents({ path, name }: Source): Contents {
  const { sampleRate, channels, encoding, sampleCount, warnings } = openWav(path, name);
  const bitDepth = Number(encoding.slice(1));
  const tracks = [{ kind: 'pcm', sampleRate, channels, bitRate: sampleRate * channels * bitDepth } as const];
  return { durationSeconds: sampleCount === undefined ? undefined : sampleCount / sampleRate, tracks, warnings };
}

async function contentsOf(source: Source): Promise<Contents> {
  const media = await source.mpegIfAny();
  if (media) return mpegContents(media);
  if (source.content === 'sound') return wavContents(source);
  const { codec, format, frameCount: frames } = await source.pictures({ keepDepth: source.content === 'baseband' });
  const durationSeconds = frames && (frames * format.frameRate.denominator) / format.frameRate.numerator;
  return { durationSeconds, video: { codec, ...format, frames }, tracks: [], warnings: [] };
}

/** Says what a file holds, without decoding it. Throws an InputError for one that Molecast cannot use. */
export async function probe(path: string, options: OpenOptions = {}): Promise<ProbeReport> {
  const { sizeBytes } = openSource(path, options.name);
  if (sizeBytes === 0) throw new InputError(`${options.name ?? path}: is empty`);
  return withSource(path, options, async (source) => ({
    container: source.fileFormat.kind,
    sizeBytes,
    ...(await contentsOf(source)),
  }));
}
