import type { LogoPlacement } from '#picture';
import type { JobSpec } from '#pipeline/job';
import type { Rational } from '#support';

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
