import {
  type ConformReport,
  type DecodeReport,
  type EncodeReport,
  type H261Report,
  type JobSpec,
  type JobType,
  type LogoReport,
  type RepairReport,
  type Report,
  type RetimeReport,
  runJob,
  type RunOptions,
  type TranscodeReport,
  type Written,
} from '#jobs';
import { describeError, errorCode, InputError } from '#support';

type Job<Type extends JobType, Result> = (options: Written<Type>, run?: RunOptions) => Promise<Result>;

/** The system errors that are the caller's to mend. */
const PATH_FAULTS = ['ENOENT', 'EACCES', 'EISDIR', 'ENOTDIR'];

function job<Type extends JobType, Result extends Report>(type: Type): Job<Type, Result> {
  return async (options, run) => {
    try {
      return (await runJob({ ...(options as object), type } as JobSpec, run)) as Result;
    } catch (error) {
      const isPathFault = PATH_FAULTS.includes(errorCode(error) ?? '');
      throw isPathFault ? new InputError(describeError(error), { cause: error }) : error;
    }
  };
}

/** Makes the programme that an edit decision list describes, recoding only what the edit touches. */
export const conform = job<'conform', ConformReport>('conform');
/** Brings MPEG video to another bit rate, or from an archive format to a distribution one. */
export const transcode = job<'transcode', TranscodeReport>('transcode');
/** Keys an image into MPEG video, and leaves the macroblocks that it does not reach as they are. */
export const logo = job<'logo', LogoReport>('logo');
/** Decodes to baseband that carries the coding decisions, or with `plain` to baseband that does not. */
export const decode = job<'decode', DecodeReport>('decode');
/** Codes baseband, reusing whatever decisions it still carries. */
export const encode = job<'encode', EncodeReport>('encode');
/** Makes a damaged stream legal, changing only the damaged macroblocks. */
export const repair = job<'repair', RepairReport>('repair');
/** Joins four QCIF H.261 streams into one of CIF, without decoding them. */
export const mosaic = job<'mosaic', H261Report>('mosaic');
/** Stuffs an H.261 stream up to a rate, or with no rate strips its stuffing, without decoding its pictures. */
export const stuff = job<'stuff', H261Report>('stuff');
/** Changes the frame rate by true-motion interpolation. */
export const retime = job<'retime', RetimeReport>('retime');
