// The second pass over a picture: clones, refits or freshly codes each macroblock of a draft, and writes the slices.
import { finishWriting, startWriting } from '../../common/bit-writer';
import { copyMacroblockSamples, layOutBlocks, sameMacroblockSamples } from '../picture/geometry';
import { CLONED, FRESH, INTRA, Macroblock, REFITTED, STARTS_SLICE } from '../picture/macroblock';
import { B_PICTURE, Picture, picture, selectPicture } from '../picture/picture';
import { addResidual, reconstructMacroblock } from '../picture/reconstruct';
import { beginSlice, quantiserInForce, typeBefore, writeMacroblock } from '../syntax/write-slices';
import { decideThoroughly, followDraft, hasGoneStale, reconsiderDraft } from './decide';
import { freeForm } from './estimate';
import { scaleShare } from './importance';
import { chooseQuantiser } from './quantiser-choice';
import { prepareQuantisers } from './residual';
import { current, EFFORT_BEST, EFFORT_FAST, moveTo, scratchFrame, setScale, settings } from './state';
import { limitVectors, makeVectorsLegal } from './vector-range';

let importances: usize = 0;
let baseScale: f32 = 0;

/**
 * `scale` is the quantiser_scale for a macroblock of no importance; it may pass the coarsest code, and then only makes
 * bits dearer. With `preserve`, the picture must have its guide's coding tools, and whatever can be cloned is.
 */
export function configureQuantiser(scale: f32, importanceMap: usize, preserve: bool, rule: i32): void {
  settings.rule = rule;
  baseScale = scale;
  importances = importanceMap;
  settings.preserving = preserve;
}

/** Nothing predicts from a B picture, so its samples are never made. */
@inline
function workingFrame(): usize {
  return picture.type == B_PICTURE ? scratchFrame(0) : picture.target;
}

/** The one test of a clone: on the references as they now are, the old levels give exactly the wanted samples. */
@inline
function clones(draft: Macroblock): bool {
  if (!settings.preserving || draft.status != CLONED) return false;
  reconstructMacroblock(workingFrame(), draft, current.column, current.row);
  return sameMacroblockSamples(workingFrame(), settings.wanted, current.column, current.row);
}

@inline
function needsSearch(draft: Macroblock): bool {
  return settings.effort == EFFORT_BEST || (settings.preserving && hasGoneStale(draft));
}

function recodeMacroblock(macroblock: Macroblock, draft: Macroblock): void {
  makeVectorsLegal(macroblock);
  if (macroblock.type & INTRA) macroblock.vector0Forward = 0;
  macroblock.status = <u8>(draft.status == FRESH ? FRESH : REFITTED);
  macroblock.quantiserScaleCode = <u8>chooseQuantiser(draft, quantiserInForce());
  macroblock.levels = picture.levelsEnd;
  current.previousType = typeBefore();
  let prediction = workingFrame();
  if (settings.effort == EFFORT_FAST) prediction = followDraft(macroblock, draft, prediction);
  else if (needsSearch(draft)) prediction = decideThoroughly(macroblock, draft, prediction);
  else prediction = reconsiderDraft(macroblock, draft, prediction);
  freeForm(macroblock);
  if (picture.type == B_PICTURE) return;
  if (prediction != picture.target) copyMacroblockSamples(picture.target, prediction, current.column, current.row);
  if (macroblock.pattern) addResidual(picture.target, macroblock, current.column, current.row);
}

/** A preserved picture keeps its guide's slices; any other has one for each row. */
@inline
function opensSlice(draft: Picture, address: i32, column: i32): bool {
  if (!settings.preserving) return column == 0;
  return (draft.macroblock(address).form & STARTS_SLICE) != 0 || (column == 0 && !picture.mpeg1);
}

function openSlice(draft: Macroblock): void {
  const kept = settings.preserving && draft.status == CLONED && draft.sliceQuantiserScaleCode != 0;
  const code = kept ? <i32>draft.sliceQuantiserScaleCode : chooseQuantiser(draft, 0);
  beginSlice(current.address, code, kept && !picture.mpeg1 ? draft.sliceExtension : 0);
}

/**
 * Codes some rows of `subject` from the same rows of `draft`, as slices at `output`, and gives their length in bytes.
 * An I or P picture is reconstructed into its target. Its records are left for `copyStatuses`, without their levels.
 */
export function recodeRows(
  subject: Picture,
  draft: Picture,
  firstRow: i32,
  endRow: i32,
  intraDeadZone: f32,
  nonIntraDeadZone: f32,
  scratchEnd: usize,
  output: usize,
): i32 {
  selectPicture(subject);
  layOutBlocks();
  limitVectors(picture.fCodes);
  prepareQuantisers(intraDeadZone, nonIntraDeadZone);
  startWriting(scratchEnd);
  picture.levelsEnd = picture.levels;
  const first = firstRow * picture.columns;
  const end = endRow * picture.columns;
  for (let row = firstRow; row < endRow; row++) {
    for (let column = 0; column < picture.columns; column++) {
      moveTo(column, row);
      setScale(baseScale * scaleShare(importances, column, row));
      const address = current.address;
      const macroblock = picture.macroblock(address);
      const drafted = draft.macroblock(address);
      const opens = address == first || opensSlice(draft, address, column);
      if (opens) openSlice(drafted);
      current.maySkip =
        !opens && address + 1 < end && !opensSlice(draft, address + 1, column + 1 == picture.columns ? 0 : column + 1);
      macroblock.copyFrom(drafted);
      if (!clones(drafted)) recodeMacroblock(macroblock, drafted);
      writeMacroblock(macroblock, current.maySkip);
    }
  }
  return finishWriting(output);
}
