import type { Rational } from '#support';

/** `V`, or a sound track from `A1` up. */
export type Channel = 'V' | `A${number}`;

/** A key is two lines: its `background`, then its foreground, which fades in (`key`) or out (`keyOut`). */
export type Transition = 'cut' | 'dissolve' | 'wipe' | 'background' | 'key' | 'keyOut';

/** One line of a list. Times are labels; out points are exclusive. */
export interface EdlEvent {
  /** The line of the file, from 1; 0 where the format has no lines. */
  line: number;
  /** As written, such as `007`. The two lines of a transition share it. */
  number: string;
  /** `BL` is black and silence. */
  reel: string;
  channels: Channel[];
  transition: Transition;
  transitionFrames?: number;
  /** The SMPTE pattern. */
  wipeCode?: number;
  sourceIn: string;
  sourceOut: string;
  recordIn: string;
  recordOut: string;
  /** Source frames for each record frame: 0 freezes, below 0 reverses. Absent at normal speed. */
  speed?: number;
  /** The first frame shown, where an M2 line gives another than `sourceIn`. */
  speedEntry?: string;
  /** A split edit on one line: the picture or the sound starts this much later. */
  split?: { delayed: 'video' | 'audio'; frames: number };
  clipName?: string;
  sourceFile?: string;
  /** The reel's full name, from a source table. */
  longReel?: string;
  /**
   * OpenTimelineIO counts frames rather than labelling them: the count at `sourceIn`, and at the start of the media.
   */
  counted?: { sourceIn: number; mediaStart?: number };
}

/** A fault or a warning. */
export interface Notice {
  /** 0 for the list as a whole. */
  line: number;
  message: string;
}

/** An edit decision list as it was written. Plain JSON. */
export interface Edl {
  format: 'cmx3600' | 'otio';
  title: string;
  rate: Rational;
  /** Whether the record timecode is drop frame. */
  dropFrame: boolean;
  events: EdlEvent[];
  /** What is read but not rendered, or read one of two ways. */
  warnings: Notice[];
  /** What cannot be read. A list with any cannot be conformed. */
  faults: Notice[];
}

export const BLACK_REEL = 'BL';
export const MAX_EDL_BYTES = 32 * 2 ** 20;
export const MAX_EVENTS = 100_000;
export const MAX_SOUND_TRACKS = 64;
/** Either way, as a multiple of normal speed. */
export const MAX_SPEED = 1000;

/** Notices in the order of their lines, each as `cut.edl:14: message`. */
export function formatNotices(fileName: string, notices: readonly Notice[]): string[] {
  const lines = notices
    .toSorted((a, b) => a.line - b.line)
    .map(({ line, message }) => `${fileName}${line ? `:${line}` : ''}: ${message}`);
  return [...new Set(lines)];
}
