// Shares the channel between the runs. A fuller buffer is never worse, because stuffing can lower it anywhere, even in
// a copied run. So each run needs only a least fullness at its start, and the plan is a chain of those.
import { leastFullness, type VbvDemand } from '#pipeline/budget';
import { bitsPerField, maxFullnessBits } from '#video';
import { demandsOf, type RunDemand } from './demand.js';
import type { PlannedRun, Programme, Run, Slot } from './model.js';
import { chooseRuns, splitRun } from './runs.js';

/** A recoded run's share of the bits that it wants. Below the least, more frames are recoded to spread the shortage. */
const LEAST_SHARE = 0.6;
/** Bits that would otherwise be stuffing are free; at a variable rate they are not. */
const MOST_SHARE = { constant: 3, variable: 1.5, variableAndLong: 1 };
/**
 * As shares of the buffer: the most that a recoded run may ask at its start, and the range between its parts.
 */
const MOST_ENTRY = 0.75;
const BETWEEN_PARTS = { least: 0.6, most: 0.9 };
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

/** What a run asks of the buffer, and the most that it can leave there. */
interface Effect extends VbvDemand {
  mostBits: number;
}

const fullnessAfter = (effect: Effect, fullnessBits: number): number =>
  Math.min(fullnessBits + effect.netBits, effect.mostBits);

class RunSharer {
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
    const fullnesses = [this.full];
    demands.forEach((demand, n) => {
      const effect = this.effectOf(demand, LEAST_SHARE);
      const shortBits = effect.leastBits - fullnesses[n];
      const earlier = demands[n - 1]?.action === 'recode' ? n - 2 : n - 1;
      if (shortBits > 0 && effect.leastBits <= this.full) {
        const hasRoom = fullnesses[earlier + 1] + shortBits <= this.full;
        const madeUp = !drastically && hasRoom && this.recodeTail(demands[earlier], shortBits);
        if (!madeUp && demand.fixedBits) {
          this.recodeGroup(demand.action === 'copy' ? demand.first : demand.end - 1, demand, drastically);
        }
      }
      if (demand.action === 'copy') this.recodeWhatNeverFits(demand, drastically);
      else if (demand.fixedBits > this.full) this.slots[demand.end - 1].copyable = false;
      fullnesses.push(Math.max(0, fullnessAfter(effect, Math.max(fullnesses[n], effect.leastBits))));
    });
    return copyable() < before;
  }

  /** Gives up the groups that would empty even a buffer that started full. */
  private recodeWhatNeverFits(demand: RunDemand, drastically: boolean): void {
    let fullness = this.full;
    for (const { slot, bits, arrivingBits } of demand.removals) {
      if (bits > fullness) {
        this.recodeGroup(slot, demand, drastically);
        if (drastically) return;
        fullness = bits + this.full / 2;
      }
      fullness = Math.min(fullness - bits + arrivingBits, this.full);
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
    const needs = leastFullness(demands.map((demand) => this.effectOf(demand, LEAST_SHARE)));
    let fullness = this.full;
    return demands.map((demand, n) => {
      const { action, first, end, arrivingBits, fixedBits } = demand;
      const startFullnessBits = fullness;
      if (action === 'copy') {
        fullness = fullnessAfter(this.effectOf(demand, 1), fullness);
        return { action, first, end, startFullnessBits, endFullnessBits: fullness, budgetBits: fixedBits };
      }
      const share = this.fairShare(demands, n, fullness, needs);
      const leastAfter = Math.min(this.full, Math.max(needs[n + 1], 3 * bitsPerField(channel)));
      const budgetBits = Math.floor(
        Math.min(fixedBits + share * demand.wantedBits, fullness + arrivingBits - leastAfter),
      );
      fullness = Math.min(this.full, fullness + arrivingBits - budgetBits);
      return { action, first, end, startFullnessBits, endFullnessBits: fullness, budgetBits };
    });
  }

  private fairShare(demands: readonly RunDemand[], from: number, startBits: number, needs: readonly number[]): number {
    const to = Math.min(demands.length, from + RUNS_LOOKED_AHEAD);
    const holds = (share: number): boolean => {
      let fullness = startBits;
      for (let n = from; n < to; n++) {
        const effect = this.effectOf(demands[n], share);
        if (n > from && fullness < (demands[n].action === 'copy' ? effect.leastBits : needs[n])) return false;
        // What would overflow is this run's to spend, whatever comes later.
        if (fullness + effect.netBits >= effect.mostBits) return true;
        fullness += effect.netBits;
      }
      return fullness >= needs[to];
    };
    const { first, end } = demands[from];
    const variable = end - first > 2 * this.programme.groupFrames ? MOST_SHARE.variableAndLong : MOST_SHARE.variable;
    let low = LEAST_SHARE;
    let high = this.programme.channel.constantRate ? MOST_SHARE.constant : variable;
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
    if (parts.length === 1) return [run];
    const share = (run.budgetBits - demand.fixedBits) / demand.wantedBits;
    let fullness = run.startFullnessBits;
    let next = 0;
    return parts.map((part) => {
      let wanted = 0;
      let arriving = 0;
      for (; next < demand.removals.length && demand.removals[next].slot < part.end; next++) {
        const { slot, bits, arrivingBits } = demand.removals[next];
        wanted += this.slots[slot].copied ? bits : bits * share;
        arriving += arrivingBits;
      }
      const startFullnessBits = fullness;
      const aim = Math.max(fullness + arriving - wanted, BETWEEN_PARTS.least * this.full);
      fullness = part.end === run.end ? run.endFullnessBits : Math.min(aim, BETWEEN_PARTS.most * this.full);
      const available = startFullnessBits + arriving - fullness;
      const budgetBits = Math.floor(this.programme.channel.constantRate ? available : Math.min(available, wanted));
      return { ...part, startFullnessBits, endFullnessBits: fullness, budgetBits };
    });
  }
}

/**
 * Chooses the runs, recoding no more than the buffer demands, and gives each its fullness and budget. Recoded runs are
 * cut into parts of `partFrames` or more. It sets the slots' treatments and types.
 */
export function planBuffer(slots: readonly Slot[], programme: Programme, partFrames: number): PlannedRun[] {
  return new RunSharer(slots, programme).plan(partFrames);
}
