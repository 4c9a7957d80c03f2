import type { JobSpec } from '#pipeline/job';
import type { Effort, Quantiser } from '#video';

export type PresetName = 'dvb-sd' | 'dvb-hd' | 'atsc' | 'dvd';

export interface TranscodeSpec extends JobSpec {
  type: 'transcode';
  input: string;
  /** The programme of a multiplex. */
  program?: number;
  /** The video's bits a second; with `vbr`, their average. Needed unless a preset gives it. */
  bitrate?: number;
  vbr?: boolean;
  /** With `vbr`, the cap. By default twice the average, or as much as the level or the preset allows. */
  maxBitrate?: number;
  quantiser?: Quantiser;
  effort?: Effort;
  preset?: PresetName;
  /** The most frames from one I frame to the next. By default a long-GOP source keeps its own. */
  gopLength?: number;
  /** The output's; 4:2:0 by default. */
  chroma?: '420' | '422';
  /** For a transport stream: its constant rate, which null packets make up. */
  muxRate?: number;
  /** For PCM sound, which becomes Layer II. */
  audioBitrate?: number;
}
