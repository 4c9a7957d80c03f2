import type { Rational } from '#support';
import type { LogoPlacement } from '../logo/spec.js';
import type { JobSpec, Report } from '../runner/job.js';

/** What to conform, and from what. With an `image`, every frame has that logo. */
export interface ConformOptions extends Partial<LogoPlacement> {
  /** The path of a CMX 3600 list or an OpenTimelineIO timeline. */
  edl: string;
  /** Paths, by reel or clip name. */
  reels?: Record<string, string>;
  /** A folder searched, with its subfolders, for the sources that `reels` does not name. */
  media?: string;
  /** The first frame's timecode, by reel or clip name, in place of the source's own. */
  starts?: Record<string, string>;
  /** The programme to use from each multiplex. */
  program?: number;
  /** The list's frame rate; by default, that of the sources. */
  rate?: Rational;
  /** The reel whose format the programme takes; by default, the MPEG reel that is on screen longest. */
  like?: string;
  /** Bits a second, constant. */
  bitrate?: number;
  /** Slow motion and changes of frame rate show the moments between frames, where they would repeat or drop frames. */
  trueMotion?: boolean;
  /** What messages call the files, by path. */
  names?: Record<string, string>;
}

export interface ConformSpec extends JobSpec, ConformOptions {
  type: 'conform';
}

/** Frames of the programme that are all copied or all recoded. */
export interface RunOutline {
  action: 'copy' | 'recode';
  /** In frame periods from the programme's start. */
  from: number;
  frames: number;
  recordIn: string;
  /** What messages call the sources that it shows. */
  sources: string[];
  /** The least that the decoder's buffer holds as the run starts, and as it ends. */
  startLevelBits: number;
  endLevelBits: number;
}

/** What a conform will do. */
export interface ConformOutline {
  frames: number;
  recordIn: string;
  format: { width: number; height: number; frameRate: string; bitRate: number; constantRate: boolean };
  copiedFrames: number;
  recodedFrames: number;
  runs: RunOutline[];
  warnings: string[];
}

export interface ConformReport extends Report, ConformOutline {
  type: 'conform';
  sizeBytes: number;
  /** For each sound track of the output. */
  sound: { clonedFrames: number; recodedFrames: number; worstSlipMilliseconds: number }[];
}
