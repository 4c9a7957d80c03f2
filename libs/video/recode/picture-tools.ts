// Which coding tools a recoded picture uses.
import type { PictureHeaders } from '../headers/header-reader.js';
import { type Matrices, matricesOf } from '../headers/matrices.js';
import { type PictureHeader, type PictureType, plainPictureHeader, UNUSED_F_CODE } from '../headers/picture-header.js';
import type { SequenceHeader } from '../headers/sequence.js';
import type { Picture } from '../workspace/picture.js';
import type { PictureRecoder } from './picture-recoder.js';
import type { FrameTiming } from './types.js';

/** H.262 table 7-7: those above it are reserved, or mark an unused direction. */
const LARGEST_F_CODE = 9;
/** Below this scale an intra block's 8-bit DC is its coarsest coefficient by far. */
const FINE_DC_SCALE = 5;
/** A longer f_code costs every vector a bit, so one macroblock in this many may have its vector cut short instead. */
const MACROBLOCKS_PER_OUTLIER = 400;

/** The f_codes that bound a search. Every level allows them (H.262 table 8-8), and so does MPEG-1. */
export function searchLimits({ width }: SequenceHeader): number[] {
  const across = width > 720 ? 6 : 5;
  const down = width > 352 ? 5 : 4;
  return [across, down, across, down];
}

/** What is settled before the draft: everything that the meaning of a decision depends on. */
export function draftHeaders(
  sequence: SequenceHeader,
  type: PictureType,
  timing: FrameTiming,
  guide?: Picture,
): PictureHeaders {
  const structure = guide?.header.structure ?? 'frame';
  const progressiveFrame = sequence.progressiveSequence || (timing.progressiveFrame && structure === 'frame');
  const repeatFirstField = timing.repeatFirstField && progressiveFrame && !sequence.mpeg1;
  const picture: PictureHeader = {
    ...plainPictureHeader(sequence),
    type,
    structure,
    progressiveFrame,
    repeatFirstField,
    topFieldFirst: timing.topFieldFirst && structure === 'frame' && (!sequence.progressiveSequence || repeatFirstField),
    framePredFrameDct: sequence.progressiveSequence || (guide?.header.framePredFrameDct ?? progressiveFrame),
    chroma420Type: progressiveFrame && sequence.chroma === '420',
  };
  return {
    sequence,
    hasSequenceHeader: false,
    picture,
    matrices: matricesFor(sequence, guide),
    units: [],
    slicesOffset: 0,
  };
}

/** The first generation's steps requantise best. MPEG-1 cannot change them, nor 4:2:0 give chroma its own. */
function matricesFor(sequence: SequenceHeader, guide?: Picture): Matrices {
  if (!guide || sequence.mpeg1 || guide.headers.sequence.chroma !== sequence.chroma) return sequence.matrices;
  const { matrices } = guide.headers;
  const chromaDiffers = matrices[0] !== matrices[2] || matrices[1] !== matrices[3];
  return sequence.chroma === '420' && chromaDiffers ? matricesOf(matrices[0], matrices[1]) : matrices;
}

/** Whether a guide's levels mean the same in a picture with these headers. */
export function levelsCarryOver(headers: PictureHeaders, guide: Picture): boolean {
  const old = guide.headers;
  return (
    old.sequence.mpeg1 === headers.sequence.mpeg1 &&
    old.sequence.chroma === headers.sequence.chroma &&
    old.picture.framePredFrameDct === headers.picture.framePredFrameDct
  );
}

/** The headers to code a drafted picture with, at about `scale`. */
export function codingHeaders(recoder: PictureRecoder, scale: number, preserve: boolean): PictureHeaders {
  const { headers, guide, effort } = recoder.task;
  const { mpeg1 } = headers.sequence;
  const old = guide?.picture.header;
  let fCodes = recoder.neededFCodes(preserve ? 0 : Math.floor(recoder.draft.macroblockCount / MACROBLOCKS_PER_OUTLIER));
  if (preserve && old) {
    const kept = old.fCodes.map((fCode, part) => fCode + ((old.fullPel >> (part >> 1)) & 1));
    fCodes = fCodes.map((fCode, part) =>
      kept[part] < 1 || kept[part] > LARGEST_F_CODE ? fCode : Math.max(fCode % UNUSED_F_CODE, kept[part]),
    ) as typeof fCodes;
  }
  if (mpeg1) {
    const forward = Math.min(Math.max(fCodes[0], fCodes[1]), 7);
    const backward = Math.min(Math.max(fCodes[2], fCodes[3]), 7);
    return { ...headers, picture: { ...headers.picture, fCodes: [forward, forward, backward, backward] } };
  }
  if (old && (preserve || effort === 'fast')) {
    const { intraDcPrecision, qScaleType, intraVlcFormat, alternateScan } = old;
    const concealmentMotionVectors = preserve && old.concealmentMotionVectors;
    const dcPrecision = preserve ? intraDcPrecision : Math.min(intraDcPrecision, 2);
    const tools = {
      fCodes,
      intraDcPrecision: dcPrecision,
      qScaleType,
      intraVlcFormat,
      alternateScan,
      concealmentMotionVectors,
    };
    return { ...headers, picture: { ...headers.picture, ...tools } };
  }
  const intraDcPrecision = Math.min(
    scale < FINE_DC_SCALE / 2 ? 2 : Number(scale < FINE_DC_SCALE),
    old?.intraDcPrecision ?? 2,
  );
  const tools = { fCodes, intraDcPrecision, qScaleType: true, intraVlcFormat: true, alternateScan: false };
  return { ...headers, picture: { ...headers.picture, ...tools } };
}
