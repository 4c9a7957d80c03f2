// Codes a picture's groups of blocks. The host writes the picture's header and any stuffing.
import { bitsWritten, finishWriting, startWriting, writeBits } from '../common/bit-writer';
import { chooseCoding, task } from './choose-coding';
import { GROUP_START_BITS, INTRA, MQUANT } from './codes';
import { GROUP_MACROBLOCKS, groupNumber, groups, locateMacroblock, MAX_MACROBLOCKS, predictsVector } from './layout';
import { sendMacroblock } from './macroblock';

/** 3.4: a macroblock is intra at least once in every 132 times that it is sent, so that IDCTs cannot drift apart. */
const REFRESH_PERIOD = 132;
/**
 * Refreshes come early by up to this much, differently for each macroblock, so that they do not all fall in one
 * picture.
 */
const REFRESH_SPREAD = 33;

/** For each macroblock, how often it may yet be sent without being intra: before the picture in hand, and after it. */
const sendsLeft = memory.data(MAX_MACROBLOCKS, 16);
const sendsLeftAfter = memory.data(MAX_MACROBLOCKS, 16);
let hasReference = false;

function writeGroup(index: i32): void {
  const group = groupNumber(index);
  writeBits(1, GROUP_START_BITS);
  // GN, GQUANT, and a GEI that says nothing follows.
  writeBits((group << 6) | (task.quant << 1), 10);
  let quant = task.quant;
  let lastAddress = 0;
  let vectorX = 0;
  let vectorY = 0;
  for (let address = 1; address <= GROUP_MACROBLOCKS; address++) {
    const macroblock = index * GROUP_MACROBLOCKS + address - 1;
    const increment = address - lastAddress;
    if (!predictsVector(address, increment)) vectorX = vectorY = 0;
    locateMacroblock(group, address);
    const sends = <i32>load<u8>(sendsLeft + macroblock);
    const coding = chooseCoding(increment, vectorX, vectorY, quant, hasReference, sends == 0);
    const afterIntra = REFRESH_PERIOD - 1 - ((macroblock * 7) % REFRESH_SPREAD);
    store<u8>(sendsLeftAfter + macroblock, coding.type & INTRA ? afterIntra : sends - <i32>(coding.type != 0));
    if (!coding.type) continue;
    sendMacroblock(coding, increment, vectorX, vectorY, task.frame);
    if (coding.type & MQUANT) quant = coding.quant;
    lastAddress = address;
    vectorX = coding.vectorX;
    vectorY = coding.vectorY;
  }
}

export function setPictures(source: usize, reference: usize, frame: usize, field: usize): void {
  task.source = source;
  task.reference = reference;
  task.frame = frame;
  task.field = field;
}

/**
 * Writes the groups to `output` and gives their length in bits. It can be tried again until `keepPicture` is called.
 */
export function writeGroups(quant: i32, lambda: f32, scratchEnd: usize, output: usize): i32 {
  task.quant = quant;
  task.lambda = lambda;
  startWriting(scratchEnd);
  for (let index = 0; index < groups; index++) writeGroup(index);
  const bits = bitsWritten();
  finishWriting(output);
  return bits;
}

export function keepPicture(): void {
  memory.copy(sendsLeft, sendsLeftAfter, MAX_MACROBLOCKS);
  hasReference = true;
}
