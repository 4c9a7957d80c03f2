import {
  type ConformReport,
  type ConformSpec,
  type DecodeReport,
  type DecodeSpec,
  type EncodeReport,
  type EncodeSpec,
  type H261Report,
  type JobSpec,
  type LogoReport,
  type LogoSpec,
  type MosaicSpec,
  type RepairReport,
  type RepairSpec,
  type Report,
  type RetimeReport,
  type RetimeSpec,
  runJob,
  type RunOptions,
  type TranscodeReport,
  type TranscodeSpec,
} from '#jobs';
import { describeError, errorCode, InputError, UsageError } from '#support';

/** A job's specification, without what only the service sets. */
type Options<Spec> = Omit<Spec, 'type' | 'durable' | 'names'>;
type Job<Spec, Result> = (options: Options<Spec>, run?: RunOptions) => Promise<Result>;

/** The system errors that are the caller's to mend. */
const PATH_FAULTS = ['ENOENT', 'EACCES', 'EISDIR', 'ENOTDIR'];

/** `needed` names the options that a caller without types may have left out. */
function job<Spec extends JobSpec, Result extends Report>(
  type: Spec['type'],
  ...needed: (keyof Options<Spec>)[]
): Job<Spec, Result> {
  return async (options, run) => {
    const missing = needed.find((name) => options?.[name] === undefined);
    if (missing) throw new UsageError(`${type} needs the option "${String(missing)}"`);
    try {
      return (await runJob({ ...options, type } as Spec, run)) as Result;
    } catch (error) {
      throw PATH_FAULTS.includes(errorCode(error) ?? '')
        ? new InputError(describeError(error), { cause: error })
        : error;
    }
  };
}

/** Makes the programme that an edit decision list describes, recoding only what the edit touches. */
export const conform = job<ConformSpec, ConformReport>('conform', 'edl', 'output');
/** Brings MPEG video to another bit rate, or from an archive format to a distribution one. */
export const transcode = job<TranscodeSpec, TranscodeReport>('transcode', 'input', 'output');
/** Keys an image into MPEG video, and leaves the macroblocks that it does not reach as they are. */
export const logo = job<LogoSpec, LogoReport>('logo', 'input', 'output', 'image');
/** Decodes to baseband that carries the coding decisions, or with `plain` to baseband that does not. */
export const decode = job<DecodeSpec, DecodeReport>('decode', 'input', 'output');
/** Codes baseband, reusing whatever decisions it still carries. */
export const encode = job<EncodeSpec, EncodeReport>('encode', 'input', 'output');
/** Makes a damaged stream legal, changing only the damaged macroblocks. */
export const repair = job<RepairSpec, RepairReport>('repair', 'input', 'output');
/** Joins four QCIF H.261 streams into one of CIF, without decoding them. */
export const mosaic = job<MosaicSpec, H261Report>('mosaic', 'inputs', 'output');
/** Changes the frame rate by true-motion interpolation. */
export const retime = job<RetimeSpec, RetimeReport>('retime', 'input', 'output', 'rate');
