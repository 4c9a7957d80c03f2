import type { ConcealmentExports } from '#damage';

/** What libs/kernel/assembly/video/damage exports. */
export interface DamageExports extends ConcealmentExports {
  trySlice(picture: number, offset: number, endOffset: number, again: boolean, scratch: number, outcome: number): void;
  forgetMacroblocks(picture: number, first: number, end: number): void;
  describeDamage(
    picture: number,
    cells: number,
    isProgressive: boolean,
    forward: number,
    backward: number,
    share: number,
  ): void;
  meanScale(picture: number): number;
  borrowHints(lender: number, scale: number): void;
  salvageTail(
    picture: number,
    offset: number,
    fromBit: number,
    endOffset: number,
    leastFirst: number,
    end: number,
    scratch: number,
  ): number;
  deblockPicture(picture: number, frame: number, isProgressive: boolean): void;
}
