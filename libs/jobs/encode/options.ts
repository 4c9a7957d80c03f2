import type { H261Size } from '#h261';
import type { EncodeChoices } from '#mole';
import type { JobSpec } from '#pipeline/job';
import type { SoundEncodeSpec } from '#pipeline/sound';
import type { FieldOrder } from '#support';

export interface EncodeSpec extends JobSpec, EncodeChoices, SoundEncodeSpec {
  type: 'encode';
  /** Baseband, or `-` for Y4M on standard input. */
  input: string;
  program?: number;
  /** The path of a side file that a decode job wrote. */
  side?: string;
  /** The path of the programme's sound. */
  audio?: string;
  /** A transport stream's constant rate, in bits a second. */
  muxRate?: number;
  /**
   * For v210 that has no MOLE to tell them: its picture size as `720x576`, its frames a second, and its field order.
   */
  rawSize?: string;
  rawRate?: string;
  rawFields?: FieldOrder;
  /** For an H.261 output. */
  size?: H261Size;
}
