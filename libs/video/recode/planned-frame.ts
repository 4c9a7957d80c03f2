import { fieldsShown, type PictureType, plainPictureHeader } from '../headers/picture-header.js';
import type { SequenceHeader } from '../headers/sequence.js';
import type { VideoFrame } from '../workspace/frame.js';
import type { Picture } from '../workspace/picture.js';
import type { Workspace } from '../workspace/workspace.js';
import { Direction, type DraftSums, PictureRecoder } from './picture-recoder.js';
import { draftHeaders, levelsCarryOver, searchLimits } from './picture-tools.js';
import type { TypedFrame } from './picture-types.js';
import type { Workload } from './rate-control.js';
import type { RecoderOptions } from './types.js';

/** An I or P frame of the output, as later frames see it. */
export interface Anchor {
  wanted: VideoFrame;
  /** What a decoder will have; there once it is coded. */
  decoded?: VideoFrame;
  /** The identity of the frame that it stands for in its source. */
  identity?: symbol;
  display: number;
  /** The share of its macroblocks that are, or are expected to be, cloned. */
  clonedShare: number;
  /** The address of its importances, while its group is being coded; else 0. */
  importances: number;
}

export interface FramePlace {
  display: number;
  forward?: Anchor;
  backward?: Anchor;
  sequence: SequenceHeader;
}

/** A frame of a group, from its draft until it is coded. */
export class PlannedFrame {
  readonly type: PictureType;
  readonly pictures: PictureRecoder[];
  readonly fields: number;
  /** Itself as a reference; absent for a B frame. */
  readonly anchor: Anchor | undefined;
  readonly sums: DraftSums = { clonable: 0, clonableBits: 0, clonableLoad: 0, otherLoad: 0 };
  /** Whether it is to clone what it can, and whether it could have. */
  preserve = false;
  preservable = false;
  /** The size of a frame that is kept as it is. */
  keptBits = 0;

  constructor(
    private readonly workspace: Workspace,
    readonly input: TypedFrame,
    readonly place: FramePlace,
    options: RecoderOptions,
  ) {
    const { samples, guide, keep, type } = input;
    const { sequence } = place;
    const timing = input.timing ?? timingOf(guide) ?? options.timing ?? plainPictureHeader(sequence);
    const guides: (Picture | undefined)[] = this.usableGuides() ?? [undefined];
    const { effort = 'normal', quantiser = 'map' } = options;
    this.type = type;
    this.pictures = (keep ? [] : guides).map((picture, n) => {
      const headers = draftHeaders(sequence, picture?.header.type ?? type, timing, picture);
      const { directions, serving } = this.directionsOf(headers.picture.type);
      const old = picture && guide && { picture, samples: guide, directions: serving };
      return new PictureRecoder(workspace, {
        headers,
        secondField: n === 1,
        wanted: samples,
        directions,
        guide: old,
        effort,
        quantiser,
      });
    });
    this.fields = fieldsShown(this.pictures[0]?.task.headers.picture ?? timing, sequence.progressiveSequence);
    if (type !== 'B') {
      const importances = workspace.borrow(this.importancesBytes);
      this.anchor = {
        wanted: samples.retain(),
        identity: guide?.identity,
        display: place.display,
        clonedShare: 0,
        importances,
      };
    }
  }

  get macroblocks(): number {
    return this.workspace.columns * this.workspace.rows;
  }

  /** The share of its clonable macroblocks whose references are likely to let them be cloned. */
  get cloneChance(): number {
    if (!this.preserve) return 0;
    const { forward, backward } = this.place;
    return this.type === 'I' ? 1 : Math.min(forward?.clonedShare ?? 1, backward?.clonedShare ?? 1);
  }

  /** `hint` is the draft of a frame coded earlier. */
  makeDraft(scale: number, hint?: PlannedFrame): void {
    const { display, forward, backward, sequence } = this.place;
    const span = hint?.place.forward ? hint.place.display - hint.place.forward.display : 0;
    const spansTo = (anchor?: Anchor): number => (anchor ? (display - anchor.display) / span : 0);
    for (const picture of this.pictures) {
      if (hint?.pictures[0] && span) picture.hint(hint.pictures[0].draft, spansTo(forward), spansTo(backward));
      picture.makeDraft({ forward: forward?.wanted, backward: backward?.wanted }, scale, searchLimits(sequence));
    }
  }

  /** Passes its importance on to its references. Every frame that predicts from it must have done so. */
  propagate(scale: number): void {
    const { forward, backward } = this.place;
    const [own, earlier, later] = [this.anchor, forward, backward].map((anchor) => anchor?.importances ?? 0);
    for (const picture of this.pictures) picture.propagate(own, earlier, later, scale);
  }

  /** Gives every macroblock the same importance. */
  setImportance(importance: number): void {
    if (this.anchor) this.workspace.kernel.float32s(this.anchor.importances, this.macroblocks).fill(importance);
  }

  /** Sums its drafts, once its importances are final. */
  measure(): void {
    for (const picture of this.pictures) {
      const sums = picture.sums(this.anchor?.importances ?? 0);
      for (const key of Object.keys(sums) as (keyof DraftSums)[]) this.sums[key] += sums[key];
    }
    this.preservable =
      this.sums.clonable > 0 &&
      this.pictures.every(({ task }) => task.guide && levelsCarryOver(task.headers, task.guide.picture));
  }

  /** What is left to recode, if this share of the clonable macroblocks are cloned. */
  workload(cloneChance: number): Workload {
    const { clonable, clonableLoad, otherLoad } = this.sums;
    const load = otherLoad + (1 - cloneChance) * clonableLoad;
    return {
      type: this.type,
      searched: 2 * otherLoad > load,
      macroblocks: this.macroblocks - cloneChance * clonable,
      load,
    };
  }

  release(): void {
    for (const picture of this.pictures) picture.release();
    if (!this.anchor) return;
    this.workspace.giveBack(this.anchor.importances, this.importancesBytes);
    this.anchor.importances = 0;
  }

  /** With the spare row that the kernel asks for. */
  private get importancesBytes(): number {
    return (this.macroblocks + this.workspace.columns + 2) * 4;
  }

  private usableGuides(): Picture[] | undefined {
    const { guide, type, timing } = this.input;
    if (guide?.type !== type) return undefined;
    const { kernel, columns, rows } = guide.workspace;
    if (kernel !== this.workspace.kernel || columns !== this.workspace.columns || rows !== this.workspace.rows) {
      return undefined;
    }
    if (guide.pictures.length === 1) return guide.pictures;
    const sameOrder =
      !timing || (timing.topFieldFirst === (guide.pictures[0].header.structure === 'top') && !timing.repeatFirstField);
    const sameKind = type === 'I' || guide.pictures[1].header.type === type;
    return sameOrder && sameKind && !this.place.sequence.progressiveSequence ? guide.pictures : undefined;
  }

  private directionsOf(type: PictureType): { directions: number; serving: number } {
    const { forward, backward } = this.place;
    const { serves, guide } = this.input;
    if (type === 'I') return { directions: 0, serving: 0 };
    const linked = (direction: 'forward' | 'backward', anchor?: Anchor): number => {
      const same =
        serves?.[direction] ??
        (!guide?.links || (anchor?.identity !== undefined && guide.links[direction] === anchor.identity));
      return anchor && same ? Direction[direction] : 0;
    };
    const serving = linked('forward', forward) | linked('backward', backward);
    if (this.type === 'I' && !serving) {
      return { directions: Direction.forward | Direction.ownFrameOnly, serving: Direction.forward };
    }
    return { directions: (forward ? Direction.forward : 0) | (backward ? Direction.backward : 0), serving };
  }
}

/** How a decoded frame's fields are shown. */
export function timingOf(guide?: VideoFrame): TypedFrame['timing'] {
  const header = guide?.pictures[0]?.header;
  return header && (header.structure === 'frame' ? header : { ...header, topFieldFirst: header.structure === 'top' });
}
