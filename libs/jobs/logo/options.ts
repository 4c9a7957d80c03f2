import type { LogoPlacement } from '#picture';
import type { JobSpec } from '#pipeline/job';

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
