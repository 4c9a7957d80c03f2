export { keyPlane } from './key';
export { describeImage, makeLayer, markCoverage } from './layer';
export { keyingTotals } from './marks';
export { meetNeeds, traceNeeds } from './partial-decode';
export { finishKeying, markReach, markYielding, narrowReach } from './reach';
export { configureRewrite } from './recode-macroblock';
export { rewriteSlices } from './rewrite';
export { describePartialFrame, isPending, needWholeFrame, partialFrameBytes } from './partial-frame';
