import { CLONED, FRESH, MAX_CODED_MACROBLOCK_BYTES, MISSING, READER_PADDING_BYTES, REFITTED } from '#kernel';
import type { PictureHeaders } from '../headers/header-reader.js';
import type { Matrices } from '../headers/matrices.js';
import { PICTURE_STRUCTURES, PICTURE_TYPES, type PictureHeader } from '../headers/picture-header.js';
import type { VideoFrame } from './frame.js';
import { Region } from './region.js';
import type { Workspace } from './workspace.js';

/** A macroblock's status. */
export const Status = { missing: MISSING, cloned: CLONED, refitted: REFITTED, fresh: FRESH } as const;

/** A frame picture or a field, with the decisions and levels of its macroblocks in the kernel's memory. */
export class Picture {
  readonly address: number;
  headers!: PictureHeaders;
  secondField = false;
  /** Its part of the coded frame: where its headers start, and where its slices end. */
  startOffset = 0;
  endOffset = 0;
  /** The offsets in the coded frame at which transport packets were lost. */
  losses: readonly number[] = [];
  private sliceCount = 0;
  private loadedMatrices: Matrices | undefined;
  private readonly lossRegion: Region;

  constructor(
    readonly workspace: Workspace,
    private readonly recycle: (picture: Picture) => void,
  ) {
    this.address = workspace.kernel.allocate(workspace.exports.pictureBytes(workspace.columns, workspace.rows));
    this.lossRegion = new Region(workspace.kernel);
  }

  get header(): PictureHeader {
    return this.headers.picture;
  }

  get rows(): number {
    return this.header.structure === 'frame' ? this.workspace.rows : this.workspace.rows / 2;
  }

  get macroblockCount(): number {
    return this.rows * this.workspace.columns;
  }

  release(): void {
    this.recycle(this);
  }

  /** Sets its parameters, and forgets its macroblocks and slices. */
  describe(headers: PictureHeaders, secondField = false): this {
    this.secondField = secondField;
    this.sliceCount = 0;
    this.redescribe(headers);
    this.workspace.exports.clearMacroblocks(this.address);
    return this;
  }

  /** Changes its parameters, and keeps its macroblocks. */
  redescribe(headers: PictureHeaders): void {
    const { exports, columns, rows, raster } = this.workspace;
    const { picture, matrices } = headers;
    this.headers = headers;
    exports.describeGeometry(this.address, columns, rows, raster.chroma === '422', headers.sequence.mpeg1);
    exports.describeCoding(
      this.address,
      PICTURE_TYPES.indexOf(picture.type) + 1,
      PICTURE_STRUCTURES.indexOf(picture.structure) + 1,
      this.secondField,
      picture.fCodes.reduce((all, fCode) => (all << 4) | fCode),
      picture.fullPel,
      picture.intraDcPrecision,
    );
    exports.describeTools(
      this.address,
      picture.topFieldFirst,
      picture.framePredFrameDct,
      picture.concealmentMotionVectors,
      picture.qScaleType,
      picture.intraVlcFormat,
      picture.alternateScan,
    );
    if (matrices !== this.loadedMatrices) this.loadMatrices(matrices);
  }

  private loadMatrices(matrices: Matrices): void {
    const { exports, kernel, scratch } = this.workspace;
    const address = scratch.reserve(64 * matrices.length);
    matrices.forEach((matrix, n) => kernel.bytes(address + 64 * n, 64).set(matrix));
    exports.describeMatrices(this.address, address);
    this.loadedMatrices = matrices;
  }

  /** Sets the frame that it is reconstructed into, and its references; a missing one is the other, or grey. */
  setFrames(target: VideoFrame, forward?: VideoFrame, backward?: VideoFrame): this {
    const first = forward ?? backward ?? this.workspace.grey;
    this.workspace.exports.describeFrames(this.address, target.address, first.address, (backward ?? first).address);
    return this;
  }

  /** Finds its slices in the coded frame that `frame` holds. */
  locate(frame: VideoFrame, startOffset: number, losses: readonly number[] = []): void {
    const { exports, kernel } = this.workspace;
    this.startOffset = startOffset;
    this.losses = losses;
    if (losses.length) kernel.int32s(this.lossRegion.reserve(4 * losses.length), losses.length).set(losses);
    exports.describeLosses(this.address, this.lossRegion.address, losses.length);
    this.sliceCount = exports.findSlices(
      this.address,
      frame.coded.address,
      this.headers.slicesOffset,
      frame.codedBytes,
    );
    this.endOffset = this.sliceOffsets()[this.sliceCount];
  }

  /** A view of where each slice starts in the coded frame, and then where the last one ends. */
  sliceOffsets(): Int32Array {
    return this.workspace.kernel.int32s(this.workspace.exports.slicesOf(this.address), this.sliceCount + 1);
  }

  /** Parses the slices that start in some rows, each row at most once. Gives the number that are faulty. */
  parse(firstRow = 0, endRow = this.rows): number {
    const scratch = this.workspace.scratch.reserve(this.endOffset - this.startOffset + READER_PADDING_BYTES);
    return this.workspace.exports.parseSlices(this.address, firstRow, endRow, scratch);
  }

  /** Decodes some rows into its target. Gives the number of macroblocks left out for having no decisions. */
  reconstruct(firstRow = 0, endRow = this.rows): number {
    return this.workspace.exports.reconstructRows(this.address, firstRow, endRow);
  }

  /**
   * Writes some macroblocks as slices, and gives a view of `workspace.output`. None may be missing.
   * `stuffingLimitBytes` is 0 to drop the slices' stuffing, or else at least its total.
   */
  writeSlices(stuffingLimitBytes = 0, first = 0, end = this.macroblockCount): Uint8Array {
    const { exports, kernel, output, scratch } = this.workspace;
    const most = (end - first) * MAX_CODED_MACROBLOCK_BYTES + stuffingLimitBytes + this.endOffset - this.startOffset;
    const to = output.reserve(most);
    const length = exports.writeSlices(
      this.address,
      first,
      end,
      stuffingLimitBytes > 0,
      scratch.reserve(most) + most,
      to,
    );
    return kernel.bytes(to, length);
  }

  /** Each macroblock's `Status`. */
  statuses(): Uint8Array {
    const { exports, kernel, scratch } = this.workspace;
    const to = scratch.reserve(this.macroblockCount);
    exports.copyStatuses(this.address, to);
    return kernel.bytes(to, this.macroblockCount).slice();
  }
}
