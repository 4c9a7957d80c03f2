export { keyPlane } from './key';
export { keyingTotals } from './marks';
export { meetNeeds, traceNeeds } from './partial-decode';
export { finishKeying, markReach, markYielding, narrowReach } from './reach';
export { configureRewrite, rewriteSlices } from './rewrite';
export { describeSheet, isPending, needWholeSheet, sheetBytes } from './sheet';
