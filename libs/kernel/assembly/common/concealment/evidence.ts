// Whether a decoded macroblock is wrong, judged by its samples.
import { canvas } from './canvas';
import { ESTIMATE, estimate, expectedError } from './estimate';
import { findGuesses, guessCount } from './guesses';
import { ABOVE, BELOW, hole, selectHole } from './hole';
import { LINE_BYTES, meanSquaredError, sample } from './sampling';

/** The macroblock's lines, and at one of its edges the two inside and the two outside. */
const DECODED = memory.data(16 * LINE_BYTES, 16);
const EDGE = memory.data(4 * LINE_BYTES, 16);
/** Added to each mean squared error, so that differences too small to see count for little. */
const NOISE: f32 = 4;

/** Mean squared steps from line to line, at the upper or the lower edge. */
@unmanaged
class Steps {
  /** Across the edge, from the decoded macroblock and from its estimate. */
  decoded: f32;
  estimated: f32;
  /** Just inside and outside it. */
  natural: f32;
}

const STEPS = memory.data(2 * offsetof<Steps>(), 4);

@inline
function stepsAt(side: i32): Steps {
  return changetype<Steps>(STEPS + side * offsetof<Steps>());
}

@inline
function step(from: usize, to: usize): f32 {
  return meanSquaredError(from, 0, to, 0, 1);
}

@inline
function logRatio(a: f32, b: f32): f32 {
  return Mathf.log((a + NOISE) / (b + NOISE));
}

function addSteps(side: i32, isChroma: bool): void {
  const lines = canvas.blockLines(isChroma);
  const steps = stepsAt(side);
  sample(EDGE, hole.plane(isChroma), hole.x(isChroma), hole.y(isChroma) + side * lines - 2, 4, 0, isChroma);
  steps.decoded += step(EDGE + LINE_BYTES, EDGE + 2 * LINE_BYTES);
  steps.estimated += step(EDGE + (1 + side) * LINE_BYTES, ESTIMATE + side * (lines - 1) * LINE_BYTES);
  steps.natural += (step(EDGE, EDGE + LINE_BYTES) + step(EDGE + 2 * LINE_BYTES, EDGE + 3 * LINE_BYTES)) / 2;
}

/**
 * The evidence that a decoded macroblock is wrong, as a log of odds. Those beside it would share its fault, so only
 * those above and below are asked. The weights are from a logistic regression, over clips with bit errors, on whether
 * the estimate was the better.
 */
export function weighMacroblock(address: i32): f32 {
  const column = address % canvas.columns;
  const row = address / canvas.columns;
  let departure: f32 = 0;
  let expected: f32 = 0;
  memory.fill(STEPS, 0, 2 * offsetof<Steps>());
  for (let parity = canvas.firstParity; parity <= canvas.lastParity; parity++) {
    selectHole(column, row, parity);
    hole.sides &= (1 << ABOVE) | (1 << BELOW);
    if (!hole.sides) return 0;
    findGuesses();
    for (let plane = 0; plane < 2; plane++) {
      const isChroma = plane == 1;
      const lines = canvas.blockLines(isChroma);
      estimate(isChroma);
      sample(DECODED, hole.plane(isChroma), hole.x(isChroma), hole.y(isChroma), lines, 0, isChroma);
      departure += meanSquaredError(DECODED, LINE_BYTES, ESTIMATE, LINE_BYTES, lines);
      for (let side = ABOVE; side <= BELOW; side++) if (hole.has(side)) addSteps(side, isChroma);
    }
    expected += expectedError();
  }
  const above = stepsAt(ABOVE);
  const below = stepsAt(BELOW);
  const fromEstimate = logRatio(departure, expected);
  const worseFit = logRatio(above.decoded + below.decoded, above.estimated + below.estimated);
  const seam =
    (logRatio(above.decoded, above.natural) + logRatio(below.decoded, below.natural)) / <f32>popcnt(hole.sides);
  // With no reference the estimate is made from the borders, so it meets them well whatever the truth.
  if (!guessCount) return fromEstimate * 0.25 + worseFit * 0.6 + seam - 4.5;
  return fromEstimate * 0.65 + worseFit * 0.4 + seam * 0.3 - 1.1;
}
