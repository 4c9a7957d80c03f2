// Recovers a hole's motion. Each guess is a place in a reference, and how well the bands around the hole match there.
import { NO_HINT, canvas, pack, scaled, xOf, yOf } from './canvas';
import { ABOVE, BELOW, LEFT, SIDES, hole } from './hole';
import { LINE_BYTES, meanSquaredError, sample } from './sampling';

@unmanaged
class Guess {
  /** The mean squared error on each side; 0 on a side that is not there. */
  @inline
  error(side: i32): f32 {
    return load<f32>(changetype<usize>(this) + 4 * side);
  }

  @inline
  setError(side: i32, error: f32): void {
    store<f32>(changetype<usize>(this) + 4 * side, error);
  }

  errorAbove: f32;
  errorBelow: f32;
  errorLeft: f32;
  errorRight: f32;
  frame: usize;
  parity: i32;
  /** In quarter samples of the field or frame being worked on. */
  vector: i32;
}

const MOST_GUESSES = 32;
const GUESSES = memory.data(MOST_GUESSES * offsetof<Guess>(), 16);
const BAND = memory.data(16 * LINE_BYTES, 16);
const OTHER_BAND = memory.data(16 * LINE_BYTES, 16);
const MOST_STEPS = 8;
/** The depth of the bands above and below the hole, in lines of a field. */
const BAND_LINES = 4;
/** No match is believed to be better than this mean squared error. */
const LEAST_COST: f32 = 2;
/** The share by which a cost grows for each quarter sample away from the likely motion. */
const STRAYING_PRICE: f32 = 0.02;
/** A neighbour to the left or right is usually concealed itself, and counts for less. */
const SIDEWAYS_WEIGHT: f32 = 0.3;
/** The coarse search, in whole samples of the frame. */
const REACH = 24;
const GRID = 4;
/** In place of a set of sides: match the two references with each other. */
const BETWEEN_REFERENCES = 0;

export let guessCount = 0;

// The search in progress.
let frame: usize = 0;
let parity = 0;
let sides = 0;
let likely = 0;
let best = 0;
let bestCost: f32 = 0;

@inline
export function guessAt(index: i32): Guess {
  return changetype<Guess>(GUESSES + index * offsetof<Guess>());
}

function errorOn(side: i32, vector: i32): f32 {
  const lines = canvas.blockLines(false);
  const band = BAND_LINES << (1 - canvas.fieldShift);
  const stride = canvas.stride(false);
  const across = side == LEFT ? -16 : 16;
  const down = side == ABOVE ? -band : lines;
  const x = hole.x(false) + (side < LEFT ? 0 : across);
  const y = hole.y(false) + (side < LEFT ? down : 0);
  const count = side < LEFT ? band : lines;
  sample(BAND, canvas.plane(frame, parity, false), x, y, count, vector, false);
  return meanSquaredError(BAND, LINE_BYTES, hole.plane(false) + y * stride + x, stride, count);
}

/** `vector` is the whole way from the backward reference to the forward one. */
function errorBetweenReferences(vector: i32): f32 {
  const x = hole.x(false);
  const y = hole.y(false) + (canvas.blockLines(false) >> 1) - 8;
  sample(BAND, canvas.plane(canvas.forward, parity, false), x, y, 16, scaled(vector, canvas.share), false);
  sample(OTHER_BAND, canvas.plane(canvas.backward, parity, false), x, y, 16, scaled(vector, canvas.share - 1), false);
  return meanSquaredError(BAND, LINE_BYTES, OTHER_BAND, LINE_BYTES, 16);
}

function consider(vector: i32): void {
  // Flat or regular bands match in many places, so straying from the likely motion has a price.
  const straying = <f32>(abs(xOf(vector) - xOf(likely)) + (abs(yOf(vector) - yOf(likely)) << canvas.fieldShift));
  const price: f32 = 1 + STRAYING_PRICE * straying;
  let cost = LEAST_COST * price;
  if (sides == BETWEEN_REFERENCES) cost += price * errorBetweenReferences(vector);
  for (let side = 0; side < SIDES && cost < bestCost; side++) {
    if (sides & (1 << side)) cost += price * errorOn(side, vector) * (side < LEFT ? <f32>1 : SIDEWAYS_WEIGHT);
  }
  if (cost >= bestCost) return;
  bestCost = cost;
  best = vector;
}

function refine(): void {
  for (let step = 4; step; step >>= 1) {
    for (let n = 0, centre = ~best; n < MOST_STEPS && centre != best; n++) {
      centre = best;
      consider(pack(xOf(centre) - step, yOf(centre)));
      consider(pack(xOf(centre) + step, yOf(centre)));
      consider(pack(xOf(centre), yOf(centre) - step));
      consider(pack(xOf(centre), yOf(centre) + step));
    }
  }
}

function startSearch(matched: i32, from: i32): void {
  sides = matched;
  bestCost = Infinity;
  likely = from;
  consider(from);
}

/** A cell's hint as a vector in the lines being worked on, or NO_HINT. */
function hintAt(column: i32, row: i32, direction: i32): i32 {
  const hint = canvas.holds(column, row) ? canvas.cell(column, row).hint(direction) : NO_HINT;
  return hint == NO_HINT ? hint : pack(xOf(hint), yOf(hint) >> canvas.fieldShift);
}

/** The hint, of the hole and those around it, that is nearest to all the others; no motion if there is none. */
function centralHint(direction: i32): i32 {
  let central = 0;
  let least = i32.MAX_VALUE;
  for (let n = 0; n < 9; n++) {
    const hint = hintAt(hole.column + (n % 3) - 1, hole.row + n / 3 - 1, direction);
    let distances = 0;
    for (let m = 0; m < 9 && hint != NO_HINT; m++) {
      const other = hintAt(hole.column + (m % 3) - 1, hole.row + m / 3 - 1, direction);
      if (other != NO_HINT) distances += abs(xOf(hint) - xOf(other)) + abs(yOf(hint) - yOf(other));
    }
    if (hint == NO_HINT || distances >= least) continue;
    least = distances;
    central = hint;
  }
  return central;
}

function considerHints(direction: i32): void {
  consider(0);
  for (let n = 0; n < 9; n++) {
    const hint = hintAt(hole.column + (n % 3) - 1, hole.row + n / 3 - 1, direction);
    if (hint != NO_HINT && hint != likely && hint != best) consider(hint);
  }
}

function considerGrid(): void {
  for (let y = -REACH; y <= REACH; y += GRID) {
    for (let x = -REACH; x <= REACH; x += GRID) consider(pack(4 * x, (4 * y) >> canvas.fieldShift));
  }
}

function addGuess(vector: i32): void {
  const guess = guessAt(guessCount++);
  guess.frame = frame;
  guess.parity = parity;
  guess.vector = vector;
  for (let side = 0; side < SIDES; side++) guess.setError(side, hole.has(side) ? errorOn(side, vector) : 0);
}

/** Adds the best match for all sides, and those for the upper and the lower alone, as the two may move apart. */
function guessFrom(reference: usize, field: i32, start: i32, direction: i32, isThorough: bool): i32 {
  frame = reference;
  parity = field;
  startSearch(hole.sides, start);
  if (isThorough) {
    considerHints(direction);
    considerGrid();
  }
  refine();
  const overall = best;
  addGuess(overall);
  for (let side = ABOVE; side <= BELOW; side++) {
    if (!hole.has(side) || hole.sides == 1 << side) continue;
    startSearch(1 << side, overall);
    if (isThorough) considerHints(direction);
    refine();
    addGuess(best);
  }
  return overall;
}

function keepHint(direction: i32, vector: i32): void {
  const cell = canvas.cell(hole.column, hole.row);
  const hint = pack(xOf(vector), yOf(vector) << canvas.fieldShift);
  if (direction) cell.backwardHint = hint;
  else cell.forwardHint = hint;
}

/** With no neighbour to match: the motion between the two references, or else what the hints say. */
function guessBlind(): void {
  frame = canvas.forward;
  parity = hole.parity;
  const hinted = centralHint(0);
  if (!canvas.backward) {
    addGuess(hinted);
    if (canvas.cell(hole.column, hole.row).forwardHint == NO_HINT) keepHint(0, hinted);
    return;
  }
  startSearch(BETWEEN_REFERENCES, scaled(hinted, 1 / canvas.share));
  consider(0);
  refine();
  keepHint(0, scaled(best, canvas.share));
  addGuess(scaled(best, canvas.share));
  frame = canvas.backward;
  addGuess(scaled(best, canvas.share - 1));
}

/** Fills the list of guesses for the selected hole. It stays empty where there is no reference. */
export function findGuesses(): void {
  guessCount = 0;
  // The other field's lines lie half a line of this one's away.
  const otherParity = 1 - hole.parity;
  const toOtherField = hole.parity ? 2 : -2;
  if (canvas.hasFirstField) {
    if (hole.sides) {
      guessFrom(canvas.target, otherParity, pack(0, toOtherField), 0, false);
    } else {
      frame = canvas.target;
      parity = otherParity;
      addGuess(pack(0, toOtherField));
    }
  }
  if (!canvas.forward) return;
  if (!hole.sides) {
    guessBlind();
    return;
  }
  for (let direction = 0; direction < (canvas.backward ? 2 : 1); direction++) {
    const reference = direction ? canvas.backward : canvas.forward;
    const vector = guessFrom(reference, hole.parity, centralHint(direction), direction, true);
    keepHint(direction, vector);
    if (canvas.fieldShift) {
      guessFrom(reference, otherParity, pack(xOf(vector), yOf(vector) + toOtherField), direction, false);
    }
  }
}
