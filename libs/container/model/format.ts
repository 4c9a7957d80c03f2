// What an entry in the table of formats says.
import type { ByteSink, FrameFormat } from '#support';
import type { ByteSource, Locator } from '../io/source.js';
import type { BasebandOptions, BasebandSource, FramePacker } from './baseband.js';
import type { FaultLog, TransportSummary } from './fault-log.js';
import type { FileKind, Media, OpenOptions, SideKind, VideoMedia } from './media.js';
import type { FrameWriter, OutputTrack, WriterOptions } from './output.js';
import type { Recognition } from './recognition.js';

/** A file that is being opened. */
export interface OpenContext extends OpenOptions {
  source: ByteSource;
  name: string;
  warnings: string[];
}

export type Contents = Pick<Media, 'video' | 'sideTracks' | 'programme'>;

/** How a format is written with MPEG video, and what it carries beside it. */
export interface Multiplexing {
  /** The most side tracks of each kind. Any others are left out, with a warning. */
  sideTracks: 'any' | Partial<Record<SideKind, number>>;
  /** For a track that travels in another form: that form, or undefined if this track has none. */
  adapt?(track: OutputTrack): OutputTrack | undefined;
  /** Whether a mux rate is one that it is padded to, or only a ceiling. Absent where it has none. */
  muxRate?: 'constant' | 'ceiling';
  /** It must write every one of `tracks`, and nothing before the first frame. */
  newWriter(sink: ByteSink, tracks: readonly OutputTrack[], options: WriterOptions): FrameWriter;
}

export interface Format {
  /** What reports call it. */
  kind: FileKind;
  /** What messages call it: "a transport stream". */
  name: string;
  /** Those that ask for it as an output, the usual one first. */
  extensions: readonly string[];
  /** Set for a format that messages do not offer. */
  isInternal?: boolean;
  mediaType?: string;
  /** What its pictures are; absent for sound alone. A container for `mpeg` may still turn out to hold others. */
  video?: 'mpeg' | 'h261' | 'h264' | 'baseband' | 'still' | 'other';
  /** What its sound is: `any` is of whatever coding, which ffmpeg can decode. Absent for video alone. */
  sound?: 'pcm' | 'layer2' | 'any';
  /** Whether it has an index of its own, by which ffmpeg can seek to an exact frame. */
  hasIndex?: boolean;
  /** Whether its samples must keep clear of the values that SDI reserves. */
  isSdi?: boolean;
  recognition: Recognition;
  /** Finds its MPEG video and sound, and indexes the video. */
  open?(context: OpenContext): Contents | Promise<Contents>;
  /** Checks the container's own rules. */
  check?(media: VideoMedia, log: FaultLog): TransportSummary;
  multiplexing?: Multiplexing;
  /** For baseband that needs no ffmpeg. */
  openBaseband?(locator: Locator, options: BasebandOptions): BasebandSource;
  /** For baseband that can be written. It refuses frames that the format cannot hold. */
  newPacker?(format: FrameFormat, name: string): FramePacker;
}

/** A format that MPEG video can be written to. */
export interface ProgrammeFormat extends Format {
  multiplexing: Multiplexing;
}

/** How many side tracks of a kind can be written to a format. */
export function trackCapacity({ multiplexing: { sideTracks } }: ProgrammeFormat, kind: SideKind): number {
  return sideTracks === 'any' ? Infinity : (sideTracks[kind] ?? 0);
}
