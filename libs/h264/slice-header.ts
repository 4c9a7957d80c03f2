// H.264 7.3.3.
import { IDR_SLICE, type NalUnit } from './nal-units.js';
import { MAX_REFERENCES, type PictureParameters, type SequenceParameters } from './parameter-sets.js';
import { H264SyntaxError, RbspReader } from './rbsp-reader.js';

/** One step of ref_pic_list_modification: a signed step in picture numbers, or a long-term number. */
export type ListChange = { step: number } | { longTermIndex: number };

/** One memory_management_control_operation (Table 7-9). `back` is how many picture numbers ago its frame was. */
export type Marking =
  | { action: 'dropShort'; back: number }
  | { action: 'dropLong'; index: number }
  | { action: 'makeLong'; back: number; index: number }
  | { action: 'limitLong'; count: number }
  | { action: 'reset' }
  | { action: 'keepAsLong'; index: number };

export interface Slice {
  unit: NalUnit;
  sequence: SequenceParameters;
  parameters: PictureParameters;
  firstMacroblock: number;
  frameNumber: number;
  /** Only in an IDR picture. */
  idrId?: number;
  orderLsb: number;
  /** For the top field and the bottom one. */
  orderDeltas: [number, number];
  isRedundant: boolean;
  /** 0 in an I slice. */
  referenceCount: number;
  listChanges: ListChange[];
  /** Absent where the sliding window applies. */
  markings?: Marking[];
  qp: number;
  filterMode: number;
  alphaOffset: number;
  betaOffset: number;
  /** Where slice_data starts in the payload. */
  startBit: number;
}

export interface ParameterSets {
  sequences: Map<number, SequenceParameters>;
  pictures: Map<number, PictureParameters>;
}

const P_SLICE = 0;
const I_SLICE = 2;
const FILTER_OFF = 1;
const END_OF_LIST_CHANGES = 3;
const MAX_MARKINGS = 66;

function readListChanges(reader: RbspReader, referenceCount: number): ListChange[] {
  const changes: ListChange[] = [];
  for (;;) {
    const kind = reader.unsigned('modification_of_pic_nums_idc', END_OF_LIST_CHANGES);
    if (kind === END_OF_LIST_CHANGES) return changes;
    if (changes.length === referenceCount) throw new H264SyntaxError('a reference list has more changes than entries');
    const value = reader.unsigned('a picture number', 0xffff);
    changes.push(kind === 2 ? { longTermIndex: value } : { step: kind ? value + 1 : -value - 1 });
  }
}

function readMarking(reader: RbspReader): Marking | undefined {
  const back = (): number => reader.unsigned('difference_of_pic_nums_minus1', 0xffff) + 1;
  const index = (): number => reader.unsigned('a long-term index', MAX_REFERENCES);
  switch (reader.unsigned('memory_management_control_operation', 6)) {
    case 1:
      return { action: 'dropShort', back: back() };
    case 2:
      return { action: 'dropLong', index: index() };
    case 3:
      return { action: 'makeLong', back: back(), index: index() };
    case 4:
      return { action: 'limitLong', count: index() };
    case 5:
      return { action: 'reset' };
    case 6:
      return { action: 'keepAsLong', index: index() };
    default:
      return undefined;
  }
}

function readMarkings(reader: RbspReader, isIdr: boolean): Marking[] | undefined {
  if (isIdr) return reader.bits(2) & 1 ? [{ action: 'keepAsLong', index: 0 }] : undefined;
  if (!reader.flag()) return undefined;
  const markings: Marking[] = [];
  for (let marking = readMarking(reader); marking; marking = readMarking(reader)) {
    if (markings.push(marking) > MAX_MARKINGS) throw new H264SyntaxError('the reference marking does not end');
  }
  return markings;
}

function readOrder(
  reader: RbspReader,
  { order }: SequenceParameters,
  hasBottom: boolean,
): Pick<Slice, 'orderLsb' | 'orderDeltas'> {
  if (order.type === 2 || (order.type === 1 && order.alwaysZero)) return { orderLsb: 0, orderDeltas: [0, 0] };
  const orderLsb = order.type === 0 ? reader.bits(order.lsbBits) : 0;
  const top = order.type === 1 ? reader.signed('delta_pic_order_cnt') : 0;
  return { orderLsb, orderDeltas: [top, hasBottom ? reader.signed('delta_pic_order_cnt_bottom') : 0] };
}

export function readSlice(unit: NalUnit, sets: ParameterSets): Slice {
  const reader = new RbspReader(unit.payload);
  const isIdr = unit.type === IDR_SLICE;
  const firstMacroblock = reader.unsigned('first_mb_in_slice');
  const type = reader.unsigned('slice_type', 9) % 5;
  if (type !== I_SLICE && (type !== P_SLICE || isIdr)) {
    throw new H264SyntaxError(`slice_type ${type} is not allowed here`);
  }
  const parameters = sets.pictures.get(reader.unsigned('pic_parameter_set_id', 255));
  const sequence = parameters && sets.sequences.get(parameters.sequenceId);
  if (!parameters || !sequence) throw new H264SyntaxError('a slice comes before its parameter sets');
  if (firstMacroblock >= sequence.columns * sequence.rows) {
    throw new H264SyntaxError('a slice starts outside the picture');
  }

  const frameNumber = reader.bits(sequence.frameNumberBits);
  const idrId = isIdr ? reader.unsigned('idr_pic_id', 0xffff) : undefined;
  const order = readOrder(reader, sequence, parameters.hasBottomFieldOrder);
  const isRedundant = parameters.hasRedundantCount && reader.unsigned('redundant_pic_cnt', 127) > 0;
  let referenceCount = type === P_SLICE ? parameters.referenceCount : 0;
  if (type === P_SLICE && reader.flag()) referenceCount = reader.unsigned('num_ref_idx_l0_active_minus1', 31) + 1;
  const listChanges = referenceCount && reader.flag() ? readListChanges(reader, referenceCount) : [];
  const markings = unit.isReference ? readMarkings(reader, isIdr) : undefined;
  const qp = parameters.initialQp + reader.signed('slice_qp_delta', 51);
  if (qp < 0 || qp > 51) throw new H264SyntaxError(`a slice's QP is ${qp}`);
  const filterMode = parameters.hasFilterControl ? reader.unsigned('disable_deblocking_filter_idc', 2) : 0;
  const hasOffsets = parameters.hasFilterControl && filterMode !== FILTER_OFF;
  const [alphaOffset, betaOffset] = ['slice_alpha_c0_offset_div2', 'slice_beta_offset_div2'].map((field) =>
    hasOffsets ? 2 * reader.signed(field, 6) : 0,
  );
  return {
    unit,
    sequence,
    parameters,
    firstMacroblock,
    frameNumber,
    idrId,
    ...order,
    isRedundant,
    referenceCount,
    listChanges,
    markings,
    qp,
    filterMode,
    alphaOffset,
    betaOffset,
    startBit: reader.positionBits,
  };
}

/** 7.4.1.2.4. Slices of one picture may name different picture parameter sets, so those are not compared. */
export function inSamePicture(a: Slice, b: Slice): boolean {
  return (
    a.frameNumber === b.frameNumber &&
    a.idrId === b.idrId &&
    a.unit.isReference === b.unit.isReference &&
    a.orderLsb === b.orderLsb &&
    a.orderDeltas[0] === b.orderDeltas[0] &&
    a.orderDeltas[1] === b.orderDeltas[1] &&
    a.sequence.columns === b.sequence.columns &&
    a.sequence.rows === b.sequence.rows
  );
}

/** Whether its picture ends with memory_management_control_operation 5, which restarts the numbering. */
export function resetsNumbering(slice: Slice): boolean {
  return slice.markings?.some(({ action }) => action === 'reset') ?? false;
}
