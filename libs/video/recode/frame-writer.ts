import { joinBytes } from '../headers/bits.js';
import { type Matrices, matricesOf, sameMatrices, writeMatrixExtension } from '../headers/matrices.js';
import { type GroupHeader, writeGroupHeader, writePictureHeader } from '../headers/picture-header.js';
import { restamp } from '../headers/restamp.js';
import { writeSequenceHeader } from '../headers/sequence.js';
import {
  GROUP_START,
  PICTURE_START,
  QUANT_MATRIX_EXTENSION,
  SEQUENCE_START,
  USER_DATA_START,
} from '../headers/start-codes.js';
import type { VideoFrame } from '../workspace/frame.js';
import type { Picture } from '../workspace/picture.js';
import type { Workspace } from '../workspace/workspace.js';
import { codingHeaders } from './picture-tools.js';
import type { PlannedFrame } from './planned-frame.js';
import { countTreatments } from './treatments.js';
import type { MacroblockCounts } from './types.js';

/** Where a frame stands in its GOP. `group` is there for the I frame that starts one. */
export interface GopPlace {
  temporalReference: number;
  group?: GroupHeader;
}

export interface WrittenFrame {
  data: Uint8Array;
  secondFieldOffset: number;
  counts: MacroblockCounts;
  /** The matrices that it leaves in force. */
  matrices: Matrices | undefined;
}

/** The user data that follows one kind of header, in some pictures. */
function userDataAfter(code: number, pictures: readonly Picture[]): Uint8Array[] {
  let section = -1;
  return pictures
    .flatMap((picture) => picture.headers.units)
    .filter((unit) => {
      if (unit.code === SEQUENCE_START || unit.code === GROUP_START || unit.code === PICTURE_START) section = unit.code;
      return unit.code === USER_DATA_START && section === code;
    })
    .map((unit) => unit.bytes);
}

function gopHeaders(frame: PlannedFrame, group: GroupHeader): Uint8Array[] {
  const old = frame.input.guide?.pictures ?? [];
  return [
    writeSequenceHeader(frame.place.sequence),
    ...userDataAfter(SEQUENCE_START, old),
    writeGroupHeader(group),
    ...userDataAfter(GROUP_START, old),
  ];
}

/** The captions, AFD and other user data of a decoded frame's pictures. */
export function pictureUserData(frame: VideoFrame): Uint8Array[] {
  return userDataAfter(PICTURE_START, frame.pictures);
}

function userDataFor(frame: PlannedFrame, n: number): Uint8Array[] {
  if (frame.input.userData) return n === 0 ? frame.input.userData : [];
  const old = frame.input.guide?.pictures ?? [];
  return userDataAfter(PICTURE_START, frame.pictures.length === 2 ? [old[n]] : old);
}

/**
 * Codes a planned frame at one scale, with all its headers. `inForce` is undefined where the matrices are not known.
 */
export function writeFrame(
  workspace: Workspace,
  frame: PlannedFrame,
  gop: GopPlace,
  scale: number,
  target: VideoFrame,
  inForce: Matrices | undefined,
): WrittenFrame {
  const { sequence, forward, backward } = frame.place;
  const parts = gop.group ? gopHeaders(frame, gop.group) : [];
  const statuses: Uint8Array[] = [];
  let matrices = gop.group ? matricesOf(sequence.matrices[0], sequence.matrices[1]) : inForce;
  let secondFieldOffset = 0;
  frame.pictures.forEach((recoder, n) => {
    if (n) secondFieldOffset = parts.reduce((sum, part) => sum + part.length, 0);
    const headers = codingHeaders(recoder, scale, frame.preserve);
    parts.push(writePictureHeader({ ...headers.picture, temporalReference: gop.temporalReference }, sequence.mpeg1));
    if (!sequence.mpeg1 && !(matrices && sameMatrices(matrices, headers.matrices))) {
      parts.push(writeMatrixExtension(headers.matrices));
    }
    matrices = headers.matrices;
    const picture = workspace.picture().describe(headers, n === 1);
    const slices = recoder.code(picture, {
      headers,
      target,
      forward: forward?.decoded,
      backward: backward?.decoded,
      scale,
      importances: frame.anchor?.importances ?? 0,
      preserve: frame.preserve,
    });
    parts.push(...userDataFor(frame, n), slices.slice());
    statuses.push(picture.statuses());
    picture.release();
  });
  return { data: joinBytes(parts), secondFieldOffset, counts: countTreatments(statuses, workspace.columns), matrices };
}

/** A kept I frame's own bytes, without their stuffing, and with the headers that start a GOP. */
export function writeKeptFrame(frame: PlannedFrame, guide: VideoFrame, gop: GopPlace): WrittenFrame {
  const source = guide.codedData();
  const parts = gop.group ? gopHeaders(frame, gop.group) : [];
  const { sequence } = frame.place;
  let matrices = matricesOf(sequence.matrices[0], sequence.matrices[1]);
  let secondFieldOffset = 0;
  guide.pictures.forEach(({ headers, endOffset }, n) => {
    if (n) secondFieldOffset = parts.reduce((sum, part) => sum + part.length, 0);
    const start = headers.units.find((unit) => unit.code === PICTURE_START)?.offset ?? 0;
    const head = source.slice(start, headers.slicesOffset);
    restamp(head, { temporalReference: gop.temporalReference });
    const needsMatrices =
      !sequence.mpeg1 &&
      !sameMatrices(matrices, headers.matrices) &&
      !headers.units.some((unit) => unit.extension === QUANT_MATRIX_EXTENSION);
    // A slice's last vector can end in a zero byte, so one is kept.
    const end = Math.min(endOffset, source.subarray(0, endOffset).findLastIndex((byte) => byte !== 0) + 2);
    parts.push(
      head,
      ...(needsMatrices ? [writeMatrixExtension(headers.matrices)] : []),
      source.subarray(headers.slicesOffset, end),
    );
    matrices = headers.matrices;
  });
  return {
    data: joinBytes(parts),
    secondFieldOffset,
    counts: { cloned: frame.macroblocks, refitted: 0, fresh: 0 },
    matrices,
  };
}
