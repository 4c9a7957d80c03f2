import type { JobSpec, Report } from '../runner/job.js';

export type LogoCorner = 'top-left' | 'top-right' | 'bottom-left' | 'bottom-right';

/** An image, and how it goes on the picture. */
export interface LogoPlacement {
  /** The path of a PNG or SVG file. */
  image: string;
  /** Where its top left corner goes, in samples and lines. */
  at?: { x: number; y: number };
  /** In place of `at`: a corner of the safe area. With neither, the top right. */
  corner?: LogoCorner;
  /** From 0 to 1, times the image's own alpha. */
  opacity?: number;
  /** Scales the image to this many lines. */
  height?: number;
  /**
   * `square`: the image keeps its shape on screen, whatever the shape of the video's samples. `samples`: each of its
   * pixels is one sample. By default `samples` for a PNG with `at` and no `height`, and otherwise `square`.
   */
  pixels?: 'square' | 'samples';
  /** By default the stream's own, or where it states none, BT.709 for HD and BT.601 for SD. */
  matrix?: 'bt601' | 'bt709';
}

/** Keys an image into MPEG video, and leaves the macroblocks that it does not reach as they are. */
export interface LogoSpec extends JobSpec, LogoPlacement {
  type: 'logo';
  input: string;
  program?: number;
  /** The first frame's timecode, in place of the stream's own. */
  startTimecode?: string;
  /** The timecodes of the first frame with the logo, and of the first without. By default, the whole clip. */
  from?: string;
  to?: string;
  /** The frames over which it fades in, and out. */
  fade?: number;
  /** What messages call the files, by path. */
  names?: Record<string, string>;
}

export interface LogoReport extends Report {
  type: 'logo';
  /** Where the image went, in samples and lines; as on its first frame, if the aspect changes. */
  area: { x: number; y: number; width: number; height: number };
  /** How many frames show it, and the first one's timecode. */
  frames: number;
  from: string;
  /** The slices that were copied byte for byte, and those written anew, in the GOPs that the logo reaches. */
  slices: { copied: number; rewritten: number };
  /** Untouched macroblocks that gave up bits to keep the buffer legal, and the frames that hold them. */
  yielded: { macroblocks: number; frames: number };
}
