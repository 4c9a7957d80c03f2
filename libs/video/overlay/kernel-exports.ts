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
  sheetBytes(frameRows: number): number;
  describeSheet(sheet: number, output: number, forward: number, backward: number): void;
  needWholeSheet(sheet: number, columns: number, frameRows: number): void;
  isPending(sheet: number): number;
  traceNeeds(picture: number, sheet: number, scratch: number): void;
  meetNeeds(picture: number, sheet: number): number;
  markReach(
    picture: number,
    sheet: number,
    coverage: number,
    firstRow: number,
    endRow: number,
    dualPrime: boolean,
    scratch: number,
  ): number;
  narrowReach(picture: number, sheet: number, keyed: number): void;
  markYielding(
    picture: number,
    sheet: number,
    row: number,
    leastBits: number,
    wantedBits: number,
    scratch: number,
  ): number;
  configureRewrite(keyed: number, directions: number, scale: number, yieldRatio: number, statuses: number): void;
  rewriteSlices(picture: number, sheet: number, scratchEnd: number, output: number): number;
  finishKeying(picture: number, sheet: number, statuses: number): void;
  keyingTotals(): number;
}
