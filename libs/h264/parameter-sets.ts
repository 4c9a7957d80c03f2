// Sequence and picture parameter sets (H.264 7.3.2.1-2 and E.1).
import { type FrameFormat, type Rational, rational } from '#support';
import { H264SyntaxError, RbspReader } from './rbsp-reader.js';

/** A stream is legal, but needs more than Constrained Baseline. */
export class UnsupportedH264 extends Error {
  override readonly name = 'UnsupportedH264';
}

/** How picture order counts are coded (8.2.1). */
export type OrderCoding =
  | { type: 0; lsbBits: number }
  | { type: 1; alwaysZero: boolean; nonReferenceOffset: number; bottomFieldOffset: number; cycle: number[] }
  | { type: 2 };

export interface SequenceParameters {
  id: number;
  frameNumberBits: number;
  order: OrderCoding;
  maxReferences: number;
  allowsGaps: boolean;
  columns: number;
  rows: number;
  /** Where the picture starts within the macroblocks, in luma samples. */
  cropLeft: number;
  cropTop: number;
  format: FrameFormat;
  /** How many frames may come before one in the stream and after it on the screen. */
  reorderFrames: number;
}

export interface PictureParameters {
  id: number;
  sequenceId: number;
  hasBottomFieldOrder: boolean;
  referenceCount: number;
  initialQp: number;
  chromaQpOffset: number;
  hasFilterControl: boolean;
  constrainedIntra: boolean;
  hasRedundantCount: boolean;
}

export const MAX_REFERENCES = 16;
/** Level 5.2's limits (Table A-1): 4096x2304 fits. */
const MAX_MACROBLOCKS = 36864;
const MAX_SIDE_MACROBLOCKS = 543;
const BASELINE = 66;
const OBEYS_BASELINE = 0x80;
const PROFILE_NAMES: Record<number, string> = {
  44: 'CAVLC 4:4:4 Intra',
  77: 'Main',
  88: 'Extended',
  100: 'High',
  110: 'High 10',
  122: 'High 4:2:2',
  244: 'High 4:4:4',
};
/** MaxDpbMbs, for level_idc up to each figure (Table A-1). */
// prettier-ignore
const BUFFER_MACROBLOCKS = [
  [10, 396], [11, 900], [20, 2376], [21, 4752], [30, 8100], [31, 18000],
  [32, 20480], [41, 32768], [42, 34816], [50, 110400], [255, 184320],
];
/** Table E-1, from 1. */
// prettier-ignore
const SAMPLE_ASPECTS = [
  [1, 1], [12, 11], [10, 11], [16, 11], [40, 33], [24, 11], [20, 11], [32, 11],
  [80, 33], [18, 11], [15, 11], [64, 33], [160, 99], [4, 3], [3, 2], [2, 1],
];
const EXTENDED_ASPECT = 255;
const MAX_FRAME_RATE = 300;

interface Usability {
  sampleAspect?: Rational;
  frameRate?: Rational;
  reorderFrames?: number;
}

function readOrderCoding(reader: RbspReader): OrderCoding {
  const type = reader.unsigned('pic_order_cnt_type', 2);
  if (type === 0) return { type, lsbBits: reader.unsigned('log2_max_pic_order_cnt_lsb_minus4', 12) + 4 };
  if (type === 2) return { type };
  const alwaysZero = reader.flag();
  const nonReferenceOffset = reader.signed('offset_for_non_ref_pic');
  const bottomFieldOffset = reader.signed('offset_for_top_to_bottom_field');
  const length = reader.unsigned('num_ref_frames_in_pic_order_cnt_cycle', 255);
  const cycle = Array.from({ length }, () => reader.signed('offset_for_ref_frame'));
  return { type: 1, alwaysZero, nonReferenceOffset, bottomFieldOffset, cycle };
}

/** Skips hrd_parameters if they are present, and says whether they were. */
function skipBufferModel(reader: RbspReader): boolean {
  if (!reader.flag()) return false;
  const schedules = reader.unsigned('cpb_cnt_minus1', 31) + 1;
  reader.bits(8);
  for (let n = 0; n < schedules; n++) {
    reader.unsigned('bit_rate_value_minus1');
    reader.unsigned('cpb_size_value_minus1');
    reader.flag();
  }
  reader.bits(20);
  return true;
}

function readUsabilityInto(found: Usability, reader: RbspReader): void {
  if (reader.flag()) {
    const code = reader.bits(8);
    const [width, height] =
      code === EXTENDED_ASPECT ? [reader.bits(16), reader.bits(16)] : (SAMPLE_ASPECTS[code - 1] ?? []);
    if (width && height) found.sampleAspect = rational(width, height);
  }
  // Overscan, the video signal's type and the siting of chroma.
  if (reader.flag()) reader.flag();
  if (reader.flag() && reader.bits(5) & 1) reader.bits(24);
  if (reader.flag()) for (const field of ['top', 'bottom']) reader.unsigned(`chroma_sample_loc_type_${field}_field`);
  if (reader.flag()) {
    const frameTicks = 2 * reader.bits(32);
    const ticksPerSecond = reader.bits(32);
    if (ticksPerSecond && ticksPerSecond <= MAX_FRAME_RATE * frameTicks) {
      found.frameRate = rational(ticksPerSecond, frameTicks);
    }
    reader.flag();
  }
  if ([skipBufferModel(reader), skipBufferModel(reader)].includes(true)) reader.flag();
  reader.flag();
  if (!reader.flag()) return;
  reader.flag();
  for (let n = 0; n < 4; n++) reader.unsigned('a bitstream restriction');
  found.reorderFrames = reader.unsigned('max_num_reorder_frames', MAX_REFERENCES);
}

/** Cameras often cut the VUI short, and nothing in it is needed to decode, so what was read before a fault stands. */
function readUsability(reader: RbspReader): Usability {
  const found: Usability = {};
  try {
    if (reader.flag()) readUsabilityInto(found, reader);
  } catch (error) {
    if (!(error instanceof H264SyntaxError)) throw error;
  }
  return found;
}

function checkProfile(profile: number, constraints: number): void {
  if (profile === BASELINE || (constraints & OBEYS_BASELINE && profile < 100 && profile > BASELINE)) return;
  if (PROFILE_NAMES[profile]) throw new UnsupportedH264(`the ${PROFILE_NAMES[profile]} profile`);
  throw new H264SyntaxError(`profile_idc ${profile} is not known`);
}

export function readSequenceParameters(payload: Uint8Array): SequenceParameters {
  const reader = new RbspReader(payload);
  checkProfile(reader.bits(8), reader.bits(8));
  const level = reader.bits(8);
  const id = reader.unsigned('seq_parameter_set_id', 31);
  const frameNumberBits = reader.unsigned('log2_max_frame_num_minus4', 12) + 4;
  const order = readOrderCoding(reader);
  const maxReferences = Math.max(1, reader.unsigned('max_num_ref_frames', MAX_REFERENCES));
  const allowsGaps = reader.flag();
  const columns = reader.unsigned('pic_width_in_mbs_minus1', MAX_SIDE_MACROBLOCKS - 1) + 1;
  const rows = reader.unsigned('pic_height_in_map_units_minus1', MAX_SIDE_MACROBLOCKS - 1) + 1;
  if (columns * rows > MAX_MACROBLOCKS) {
    throw new H264SyntaxError(`${16 * columns}x${16 * rows} is larger than level 5.2 allows`);
  }
  if (!reader.flag()) throw new UnsupportedH264('interlaced coding');
  reader.flag();
  const isCropped = reader.flag();
  const [cropLeft, cropRight, cropTop, cropBottom] = [0, 0, 0, 0].map(() =>
    isCropped ? 2 * reader.unsigned('frame_crop_offset') : 0,
  );
  const width = 16 * columns - cropLeft - cropRight;
  const height = 16 * rows - cropTop - cropBottom;
  if (width <= 0 || height <= 0) throw new H264SyntaxError('the cropping leaves no picture');

  const { frameRate = rational(25, 1), sampleAspect = rational(1, 1), ...usability } = readUsability(reader);
  const [, bufferMacroblocks] = BUFFER_MACROBLOCKS.find(([upTo]) => level <= upTo) ?? [0, 0];
  const bufferFrames = Math.min(
    MAX_REFERENCES,
    Math.max(maxReferences, Math.floor(bufferMacroblocks / (columns * rows))),
  );
  return {
    id,
    frameNumberBits,
    order,
    maxReferences,
    allowsGaps,
    columns,
    rows,
    cropLeft,
    cropTop,
    format: { width, height, chroma: '420', bitDepth: 8, frameRate, fieldOrder: 'progressive', sampleAspect },
    reorderFrames: order.type === 2 ? 0 : (usability.reorderFrames ?? bufferFrames),
  };
}

export function readPictureParameters(payload: Uint8Array): PictureParameters {
  const reader = new RbspReader(payload);
  const id = reader.unsigned('pic_parameter_set_id', 255);
  const sequenceId = reader.unsigned('seq_parameter_set_id', 31);
  if (reader.flag()) throw new UnsupportedH264('CABAC');
  const hasBottomFieldOrder = reader.flag();
  if (reader.unsigned('num_slice_groups_minus1', 7)) throw new UnsupportedH264('slice groups');
  const referenceCount = reader.unsigned('num_ref_idx_l0_default_active_minus1', 31) + 1;
  reader.unsigned('num_ref_idx_l1_default_active_minus1', 31);
  if (reader.flag()) throw new UnsupportedH264('weighted prediction');
  reader.bits(2);
  const initialQp = 26 + reader.signed('pic_init_qp_minus26', 26);
  reader.signed('pic_init_qs_minus26', 26);
  const chromaQpOffset = reader.signed('chroma_qp_index_offset', 12);
  return {
    id,
    sequenceId,
    hasBottomFieldOrder,
    referenceCount,
    initialQp,
    chromaQpOffset,
    hasFilterControl: reader.flag(),
    constrainedIntra: reader.flag(),
    hasRedundantCount: reader.flag(),
  };
}
