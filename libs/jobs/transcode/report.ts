import type { Report } from '#pipeline/job';

export interface TranscodeReport extends Report {
  type: 'transcode';
  width: number;
  height: number;
  chroma: '420' | '422';
  frames: number;
  seconds: number;
  /** Bits a second of video, measured: the source's, and the output's with and without its stuffing. */
  sourceBitrate: number;
  bitrate: number;
  codedBitrate: number;
  /** Set where the source fitted the rate, and its pictures were copied. */
  copied: boolean;
  concealedMacroblocks: number;
}
