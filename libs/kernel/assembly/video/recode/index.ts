import { defineVectorCosts } from './bit-costs';
import { defineCodeBits } from './quantise';
import { defineNearestCodes } from './quantiser-choice';
import { defineScanMasks } from './thresholds';

export { draftRows, neededFCodes } from './draft';
export { countLevels, describeFirstGeneration } from './first-generation';
export { propagateImportance, sumDraft } from './importance';
export { hintSearch } from './motion-search';
export { configureQuantiser, recodeRows } from './recode';
export { configureRecoder } from './state';

let prepared = false;

/** Builds the recoder's tables, which a kernel that only decodes does without. */
export function prepareRecoder(): void {
  if (prepared) return;
  prepared = true;
  defineVectorCosts();
  defineCodeBits();
  defineNearestCodes();
  defineScanMasks();
}
