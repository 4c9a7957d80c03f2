/** What libs/kernel/assembly/video/overlay exports. */
export interface OverlayExports {
  keyPlane(
    to: number,
    from: number,
    stride: number,
    fill: number,
    key: number,
    width: number,
    height: number,
    topGain: number,
    bottomGain: number,
  ): void;
  describeImage(
    rgba: number,
    x: number,
    y: number,
    width: number,
    height: number,
    red: number,
    green: number,
    blue: number,
    black: number,
  ): void;
  makeLayer(fill: number, key: number, width: number, height: number, across: number, down: number): void;
  markCoverage(coverage: number, columns: number): void;
  partialFrameBytes(frameRows: number): number;
  describePartialFrame(partial: number, output: number, forward: number, backward: number): void;
  needWholeFrame(partial: number, columns: number, frameRows: number): void;
  isPending(partial: number): number;
  traceNeeds(picture: number, partial: number, scratch: number): void;
  meetNeeds(picture: number, partial: number): number;
  markReach(
    picture: number,
    partial: number,
    coverage: number,
    firstRow: number,
    endRow: number,
    dualPrime: boolean,
    scratch: number,
  ): number;
  narrowReach(picture: number, partial: number, keyed: number): void;
  markYielding(
    picture: number,
    partial: number,
    row: number,
    leastBits: number,
    wantedBits: number,
    scratch: number,
  ): number;
  configureRewrite(keyed: number, directions: number, scale: number, yieldRatio: number, statuses: number): void;
  rewriteSlices(picture: number, partial: number, scratchEnd: number, output: number): number;
  finishKeying(picture: number, partial: number, statuses: number): void;
  keyingTotals(): number;
}
