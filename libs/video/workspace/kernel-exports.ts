import type { DamageExports } from '../damage/kernel-exports.js';
import type { OverlayExports } from '../overlay/kernel-exports.js';
import type { RecodeExports } from '../recode/kernel-exports.js';

/** WebAssembly takes a boolean as a number. */
type Flag = boolean | number;

/** What libs/kernel/assembly/video exports. Pictures, frames and buffers are addresses. */
export interface VideoExports extends DamageExports, OverlayExports, RecodeExports {
  pictureBytes(columns: number, frameRows: number): number;
  describeGeometry(picture: number, columns: number, frameRows: number, chroma422: Flag, mpeg1: Flag): void;
  describeCoding(
    picture: number,
    type: number,
    structure: number,
    second: Flag,
    fCodes: number,
    fullPel: number,
    dcPrecision: number,
  ): void;
  describeTools(
    picture: number,
    topFieldFirst: Flag,
    framePredFrameDct: Flag,
    concealmentVectors: Flag,
    nonLinearScale: Flag,
    intraVlcFormat: Flag,
    alternateScan: Flag,
  ): void;
  describeFrames(picture: number, target: number, forward: number, backward: number): void;
  describeLosses(picture: number, losses: number, lossCount: number): void;
  /** `matrices` is four matrices of 64 bytes, in zigzag order. */
  describeMatrices(picture: number, matrices: number): void;
  slicesOf(picture: number): number;
  clearMacroblocks(picture: number): void;
  copyStatuses(picture: number, to: number): void;
  findSlices(picture: number, data: number, from: number, length: number): number;
  parseSlices(picture: number, firstRow: number, endRow: number, scratch: number): number;
  reconstructRows(picture: number, firstRow: number, endRow: number): number;
  writeSlices(
    picture: number,
    first: number,
    end: number,
    withStuffing: Flag,
    scratchEnd: number,
    output: number,
  ): number;
  copyPlane(to: number, toStride: number, from: number, fromStride: number, width: number, height: number): void;
  lumaDifference(a: number, b: number, columns: number, rows: number): number;
  padPlane(plane: number, stride: number, width: number, height: number, paddedHeight: number): void;
}
