import { type Kernel, MESSAGE_BYTES, SLOT_BYTES, type VideoExports } from '#kernel';
import { Region, type VideoFrame, type Workspace } from '#video';
import { STUDIO_WIDTH } from './narrow-filters.js';
import { type StudioPlane, WideRaster } from './wide-raster.js';

const MOST_SLOTS = 255;
const LEAST_COPIES = 5;
const MOST_PICTURE_DATA_BYTES = 0xffff;

/**
 * Every macroblock's decisions and corrections. `spans` has two words for each: its offset in `records`, and its
 * length.
 */
export interface MacroblockRecords {
  records: Uint8Array;
  spans: Uint8Array;
}

export const SPAN_BYTES = 8;

function shareFactor(a: number, b: number): boolean {
  return b ? shareFactor(b, a % b) : a > 1;
}

/** One picture of 10-bit 4:2:2 baseband in a kernel's memory, with the MOLE in its cells. */
export class StudioPicture {
  readonly cellCount: number;
  private readonly exports: VideoExports;
  private readonly planes: StudioPlane[];
  private readonly sizeBytes: number;
  private readonly wide: WideRaster | undefined;
  private readonly messages: number;
  private readonly seeds: number;
  private readonly states: number;
  private readonly data: number;
  private readonly records: Region;
  private readonly spans: Region;

  /** `width` is the coded picture's. With `widened`, the baseband is 720 samples wide. */
  constructor(
    readonly kernel: Kernel<VideoExports>,
    readonly width: number,
    readonly height: number,
    widened = false,
  ) {
    this.exports = kernel.exports;
    const chromaWidth = (width + 1) >> 1;
    this.sizeBytes = 2 * height * (width + 2 * chromaWidth);
    const luma = kernel.allocate(this.sizeBytes);
    const cb = luma + 2 * width * height;
    this.planes = [
      { address: luma, width },
      { address: cb, width: chromaWidth },
      { address: cb + 2 * chromaWidth * height, width: chromaWidth },
    ];
    this.cellCount = (width >> 4) * (height >> 4);
    this.messages = kernel.allocate(this.cellCount * MESSAGE_BYTES);
    this.seeds = kernel.allocate(4 * (this.cellCount + (width >> 4)));
    this.states = kernel.allocate(this.cellCount + (width >> 4));
    this.data = kernel.allocate(MOST_PICTURE_DATA_BYTES);
    this.records = new Region(kernel);
    this.spans = new Region(kernel);
    this.wide = widened ? new WideRaster(kernel, this.planes, height) : undefined;
  }

  /** A view of the baseband, as in Y4M. It lasts until the kernel next allocates. */
  bytes(): Uint8Array {
    return this.wide
      ? this.kernel.bytes(this.wide.address, this.wide.sizeBytes)
      : this.kernel.bytes(this.planes[0].address, this.sizeBytes);
  }

  /** Takes 8-bit 4:2:2 baseband. */
  setEightBit(samples: Uint8Array): void {
    const from = this.records.hold(samples);
    const width = this.wide ? 2 * STUDIO_WIDTH * this.height : this.sizeBytes / 2;
    this.exports.raisePlane(this.wide?.address ?? this.planes[0].address, from, width, width, 1);
  }

  /** Takes a frame's samples. Follow it with `bury`, if there is a MOLE, and then with `publish`. */
  raise(frame: VideoFrame, byField: boolean): void {
    const { planes, raster } = frame.workspace;
    this.select();
    this.planes.forEach(({ address, width }, n) => {
      const { offset, stride, lines } = planes[n];
      if (n && raster.chroma === '420') {
        this.exports.raiseChroma(address, frame.address + offset, stride, lines, Number(byField));
      } else this.exports.raisePlane(address, frame.address + offset, stride, width, this.height);
    });
    this.wide?.lift();
  }

  /**
   * Writes the MOLE. `count` is the rolling count at the first cell. Gives the number of macroblocks for whose
   * corrections there was no room, or undefined if there is none even for the picture data.
   */
  bury(
    pictureData: Uint8Array,
    { records, spans }: MacroblockRecords,
    { columns, rows }: Workspace,
    count: number,
  ): number | undefined {
    if (!this.cellCount || pictureData.length > MOST_PICTURE_DATA_BYTES) return undefined;
    const slots = this.slotsFor(pictureData.length);
    this.kernel.bytes(this.data, SLOT_BYTES * slots).fill(0);
    this.kernel.bytes(this.data, pictureData.length).set(pictureData);
    this.select();
    const cutShort = this.exports.packRooms(
      this.records.hold(records),
      this.spans.hold(spans),
      columns,
      rows,
      this.data,
      pictureData.length,
      slots,
      count,
    );
    if (cutShort < 0) return undefined;
    this.seedCells();
    this.exports.writeCells();
    return cutShort;
  }

  /** Gives the finished baseband, as `bytes` does. */
  publish(): Uint8Array {
    this.select();
    this.wide?.scatter();
    return this.bytes();
  }

  /** Reads the baseband's cells, and gives the picture data if enough of them are valid. */
  unearth(): { validCells: number; pictureData?: Uint8Array } {
    this.select();
    this.wide?.gather();
    this.seedCells();
    const validCells = this.exports.readCells();
    const length = validCells && this.exports.unpackPictureData(this.data);
    return { validCells, pictureData: length ? this.kernel.bytes(this.data, length).slice() : undefined };
  }

  /** The records of the valid cells. Call it once, after `unearth`. */
  unpackRecords({ columns, rows }: Workspace): MacroblockRecords {
    const capacity = (this.cellCount + 1) * MESSAGE_BYTES;
    const records = this.records.reserve(capacity);
    const spans = this.spans.reserve(SPAN_BYTES * columns * rows);
    const length = this.exports.unpackRecords(records, capacity, spans, columns, rows);
    return {
      records: this.kernel.bytes(records, length).slice(),
      spans: this.kernel.bytes(spans, SPAN_BYTES * columns * rows).slice(),
    };
  }

  /** In place of `unearth`: takes every cell to be as `raise` made it, or none. */
  assume(untouched: boolean): void {
    this.select();
    this.wide?.gather();
    this.kernel.bytes(this.states, this.cellCount + (this.width >> 4) + 1).fill(Number(untouched));
  }

  /**
   * Fills a frame, after `unearth` or `assume`: exactly where cells are valid, and through low-pass filters elsewhere.
   */
  lower(frame: VideoFrame, byField: boolean): void {
    const { planes, raster } = frame.workspace;
    this.select();
    this.wide?.unlift();
    this.planes.forEach(({ address }, n) => {
      const { offset, stride, lines, width, height } = planes[n];
      if (n && raster.chroma === '420') {
        this.exports.lowerChroma(frame.address + offset, stride, address, Number(byField));
      } else this.exports.lowerPlane(frame.address + offset, stride, address, width, height);
      if (width < stride || height < lines) this.exports.padPlane(frame.address + offset, stride, width, height, lines);
    });
  }

  /** With no factor in common with the row's length, so that a strip of any direction holds every slot. */
  private slotsFor(sizeBytes: number): number {
    const most = Math.max(1, Math.min(MOST_SLOTS, Math.floor(this.cellCount / LEAST_COPIES)));
    let slots = Math.min(Math.ceil(sizeBytes / SLOT_BYTES), most);
    while (slots < most && shareFactor(slots, this.width >> 4)) slots++;
    return slots;
  }

  private seedCells(): void {
    this.exports.seedCells();
    this.wide?.seedCells();
  }

  private select(): void {
    this.exports.selectStudio(this.planes[0].address, this.width, this.height, this.messages, this.seeds, this.states);
  }
}
