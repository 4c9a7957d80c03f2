// Shares the channel between the runs. A fuller buffer is never worse, because stuffing can lower it anywhere, even in
// a copied run. So each run needs only a least level at its start, and the plan is a chain of least levels.
import { bitsPerField, maxFullnessBits } from '#video';
import { demandsOf, type RunDemand } from './demand.js';
import type { PlannedRun, Programme, Run, Slot } from './model.js';
import { chooseRuns, splitRun } from './runs.js';

/** A recoded run's share of the bits that it wants. Below the least, more frames are recoded to spread the shortage. */
const LEAST_SHARE = 0.6;
/** Bits that would otherwise be stuffing are free; at a variable rate they are not. */
const MOST_SHARE = { constant: 3, variable: 1.5, variableAndLong: 1 };
/**
 * Levels, as shares of the buffer: the most that a recoded run may ask at its start, and the range between its parts.
 */
const MOST_ENTRY = 0.75;
const BETWEEN_PARTS = [0.6, 0.9];
/** Stuffing comes in whole bytes, and vbv_delay in whole ticks. */
const ROUNDING_BITS = 64;
const RUNS_LOOKED_AHEAD = 12;
const SEARCH_STEPS = 12;
/**
 * A shortage that this many frames before the joint can make up is taken there, rather than from a whole group after
 * it.
 */
const MOST_TAIL_FRAMES = 9;
const GENTLE_PASSES = 16;

/**
 * A run's effect on the buffer: entered at `leastBits` or more, it leaves the level `netBits` higher, but at most
 * `mostBits`.
 */
interface Effect {
  leastBits: number;
  netBits: number;
  mostBits: number;
}

const levelAfter = (effect: Effect, fullnessBits: number): number =>
  Math.min(fullnessBits + effect.netBits, effect.mostBits);

class BufferPlanner {
  private readonly full: number;
  private readonly copyEffects = new Map<RunDemand, Effect>();

  constructor(
    private readonly slots: readonly Slot[],
    private readonly programme: Programme,
  ) {
    this.full = maxFullnessBits(programme.channel) - (programme.channel.constantRate ? ROUNDING_BITS : 0);
  }

  plan(partFrames: number): PlannedRun[] {
    let demands: RunDemand[];
    let pass = 0;
    do demands = demandsOf(this.slots, chooseRuns(this.slots), this.programme);
    while (this.relieveShortages(demands, pass++ >= GENTLE_PASSES));
    return this.allocate(demands).flatMap((run, n) =>
      run.action === 'copy' ? [run] : this.divide(run, demands[n], partFrames),
    );
  }

  private effectOf(demand: RunDemand, share: number): Effect {
    const known = this.copyEffects.get(demand);
    if (known) return known;
    const effect: Effect = { leastBits: 0, netBits: 0, mostBits: this.full };
    let fixedLeastBits = 0;
    for (const { slot, bits, arrivingBits } of demand.removals) {
      const { copied } = this.slots[slot];
      const taken = copied ? bits : bits * share;
      effect.leastBits = Math.max(effect.leastBits, taken - effect.netBits);
      if (copied) fixedLeastBits = Math.max(fixedLeastBits, Math.min(this.full, taken - effect.netBits));
      effect.netBits += arrivingBits - taken;
      effect.mostBits = Math.min(effect.mostBits + arrivingBits - taken, this.full);
    }
    if (demand.action === 'copy') {
      this.copyEffects.set(demand, effect);
      return effect;
    }
    // The recoder's rate control smooths its own peaks.
    return {
      ...effect,
      leastBits: Math.max(fixedLeastBits, Math.min(effect.leastBits, MOST_ENTRY * this.full)),
      mostBits: this.full,
    };
  }

  /**
   * Plays the runs with the least share. Wherever the buffer runs dry, it gives up copying some frames; says whether it
   * did.
   */
  private relieveShortages(demands: readonly RunDemand[], drastically: boolean): boolean {
    const copyable = (): number => this.slots.reduce((count, slot) => count + Number(slot.copyable), 0);
    const before = copyable();
    const levels = [this.full];
    demands.forEach((demand, n) => {
      const effect = this.effectOf(demand, LEAST_SHARE);
      const shortBits = effect.leastBits - levels[n];
      const earlier = demands[n - 1]?.action === 'recode' ? n - 2 : n - 1;
      if (shortBits > 0 && effect.leastBits <= this.full) {
        const hasRoom = levels[earlier + 1] + shortBits <= this.full;
        const madeUp = !drastically && hasRoom && this.recodeTail(demands[earlier], shortBits);
        if (!madeUp && demand.fixedBits)
          this.recodeGroup(demand.action === 'copy' ? demand.first : demand.end - 1, demand, drastically);
      }
      if (demand.action === 'copy') this.recodeWhatNeverFits(demand, drastically);
      else if (demand.fixedBits > this.full) this.slots[demand.end - 1].copyable = false;
      levels.push(Math.max(0, levelAfter(effect, Math.max(levels[n], effect.leastBits))));
    });
    return copyable() < before;
  }

  /** Gives up the groups that would empty even a buffer that started full. */
  private recodeWhatNeverFits(demand: RunDemand, drastically: boolean): void {
    let level = this.full;
    for (const { slot, bits, arrivingBits } of demand.removals) {
      if (bits > level) {
        this.recodeGroup(slot, demand, drastically);
        if (drastically) return;
        level = bits + this.full / 2;
      }
      level = Math.min(level - bits + arrivingBits, this.full);
    }
  }

  /** Gives up the last frames of a copied run, if a few of them can save the bits. */
  private recodeTail(run: RunDemand | undefined, shortBits: number): boolean {
    if (run?.action !== 'copy') return false;
    let savedBits = 0;
    for (const { slot, bits } of run.removals.slice(-MOST_TAIL_FRAMES).reverse()) {
      savedBits += (1 - LEAST_SHARE) * bits;
      if (savedBits < shortBits || this.slots[slot].type === 'B') continue;
      for (let at = slot; at < run.end; at++) this.slots[at].copyable = false;
      return true;
    }
    return false;
  }

  /** Gives up the frames around a slot, from the I frame that it depends on to the next, or to the run's end. */
  private recodeGroup(slot: number, run: Run, toTheEnd: boolean): void {
    let at = slot;
    while (at < run.end - 1 && this.slots[at].type === 'B') at++;
    while (at > run.first && this.slots[at].type !== 'I') at--;
    do this.slots[at++].copyable = false;
    while (at < run.end && (toTheEnd || this.slots[at].type !== 'I'));
  }

  /** Gives each recoded run the largest share that the runs after it can have too. */
  private allocate(demands: readonly RunDemand[]): PlannedRun[] {
    const { channel } = this.programme;
    const needs = new Array<number>(demands.length + 1).fill(0);
    for (let n = demands.length - 1; n >= 0; n--) {
      const { leastBits, netBits } = this.effectOf(demands[n], LEAST_SHARE);
      needs[n] = Math.max(leastBits, needs[n + 1] - netBits);
    }
    let level = this.full;
    return demands.map((demand, n) => {
      const { action, first, end, arrivingBits, fixedBits } = demand;
      const startFullnessBits = level;
      if (action === 'copy') {
        level = levelAfter(this.effectOf(demand, 1), level);
        return { action, first, end, startFullnessBits, endFullnessBits: level, budgetBits: fixedBits };
      }
      const share = this.fairShare(demands, n, level, needs);
      const leastAfter = Math.min(this.full, Math.max(needs[n + 1], 3 * bitsPerField(channel)));
      const budgetBits = Math.floor(Math.min(fixedBits + share * demand.wantedBits, level + arrivingBits - leastAfter));
      level = Math.min(this.full, level + arrivingBits - budgetBits);
      return { action, first, end, startFullnessBits, endFullnessBits: level, budgetBits };
    });
  }

  private fairShare(demands: readonly RunDemand[], from: number, startBits: number, needs: readonly number[]): number {
    const to = Math.min(demands.length, from + RUNS_LOOKED_AHEAD);
    const holds = (share: number): boolean => {
      let level = startBits;
      for (let n = from; n < to; n++) {
        const effect = this.effectOf(demands[n], share);
        if (n > from && level < (demands[n].action === 'copy' ? effect.leastBits : needs[n])) return false;
        // What would overflow is this run's to spend, whatever comes later.
        if (level + effect.netBits >= effect.mostBits) return true;
        level += effect.netBits;
      }
      return level >= needs[to];
    };
    const { first, end } = demands[from];
    const variable = end - first > 2 * this.programme.groupFrames ? MOST_SHARE.variableAndLong : MOST_SHARE.variable;
    let [low, high] = [LEAST_SHARE, this.programme.channel.constantRate ? MOST_SHARE.constant : variable];
    if (holds(high)) return high;
    for (let step = 0; step < SEARCH_STEPS; step++) {
      const middle = (low + high) / 2;
      if (holds(middle)) low = middle;
      else high = middle;
    }
    return low;
  }

  /** Shares a long run's budget between its parts. */
  private divide(run: PlannedRun, demand: RunDemand, partFrames: number): PlannedRun[] {
    const parts = splitRun(this.slots, run, partFrames);
    const share = (run.budgetBits - demand.fixedBits) / demand.wantedBits;
    let [level, next] = [run.startFullnessBits, 0];
    return parts.length === 1
      ? [run]
      : parts.map((part) => {
          let [wanted, arriving] = [0, 0];
          for (; next < demand.removals.length && demand.removals[next].slot < part.end; next++) {
            const { slot, bits, arrivingBits } = demand.removals[next];
            wanted += this.slots[slot].copied ? bits : bits * share;
            arriving += arrivingBits;
          }
          const [least, most] = BETWEEN_PARTS.map((portion) => portion * this.full);
          const startFullnessBits = level;
          level =
            part.end === run.end ? run.endFullnessBits : Math.min(Math.max(level + arriving - wanted, least), most);
          const available = startFullnessBits + arriving - level;
          const budgetBits = Math.floor(this.programme.channel.constantRate ? available : Math.min(available, wanted));
          return { ...part, startFullnessBits, endFullnessBits: level, budgetBits };
        });
  }
}

/**
 * Chooses the runs, recoding no more than the buffer demands, and gives each its levels and budget. Recoded runs are
 * cut into parts of `partFrames` or more. It sets the slots' treatments and types.
 */
export function planBuffer(slots: readonly Slot[], programme: Programme, partFrames: number): PlannedRun[] {
  return new BufferPlanner(slots, programme).plan(partFrames);
}
