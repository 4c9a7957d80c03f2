import { checkContainer, checkSyntax, checkVbv, FaultLog, type OpenOptions } from '#container';
import { Source } from '#pipeline/source';
import { type OutputOptions, UsageError } from '#support';
import type { VerifyReport } from './reports.js';

export interface VerifyOptions extends Omit<OpenOptions, 'startTimecode'>, Pick<OutputOptions, 'force'> {
  /** A file to compare the pictures with: MPEG, Y4M, or anything that ffmpeg decodes. */
  against?: string;
  /** The programme of that file. */
  againstProgram?: number;
  /** A folder for a PNG of each picture that shows which macroblocks differ. It needs `against`. */
  maps?: string;
}

/** DVB's customary limit; H.222.0's is 100 ms. */
const USUAL_PCR_INTERVAL_MILLISECONDS = 40;

/**
 * Checks MPEG video's syntax and buffer, and a transport stream's timing. Throws only for a file that cannot be read as
 * MPEG video.
 */
export async function verify(path: string, options: VerifyOptions = {}): Promise<VerifyReport> {
  const { against } = options;
  if (options.maps !== undefined && against === undefined) {
    throw new UsageError('maps show differences, so they need a source to compare against');
  }
  const source = new Source(path, options);
  const media = await source.mpegVideo();
  const { name, video, warnings } = media;
  const comparison =
    against === undefined
      ? undefined
      : await (await import('./compare.js')).compare(source, against, options, warnings);
  const log = new FaultLog();
  checkSyntax(video, log);
  const buffer = checkVbv(video, log);
  if (!buffer) warnings.push(`${name}: the video states no rate, so its buffer cannot be checked`);
  const transport = checkContainer(media, log);
  const interval = transport?.longestPcrIntervalMilliseconds ?? 0;
  if (interval > USUAL_PCR_INTERVAL_MILLISECONDS) {
    warnings.push(`${name}: PCRs are up to ${interval} ms apart; DVB equipment may expect 40 ms`);
  }
  const { faults } = log;
  return { ok: faults.length === 0, frames: video.length, faults, warnings, buffer, transport, comparison };
}
