/** What libs/kernel/assembly/video/recode exports. */
export interface RecodeExports {
  prepareRecoder(): void;
  configureRecoder(wanted: number, scratch: number, effort: number, directions: number): void;
  hintSearch(picture: number, toForward: number, toBackward: number): void;
  draftRows(
    picture: number,
    firstRow: number,
    endRow: number,
    guide: number,
    guideSamples: number,
    servingDirections: number,
    scale: number,
    limitCodes: number,
    activities: number,
  ): void;
  neededFCodes(draft: number, outliers: number): number;
  propagateImportance(
    draft: number,
    activities: number,
    own: number,
    forward: number,
    backward: number,
    scale: number,
  ): void;
  sumDraft(draft: number, activities: number, importances: number, sums: number): void;
  countLevels(picture: number, counts: number): void;
  describeFirstGeneration(guide: number, offsets: number): void;
  configureQuantiser(scale: number, importances: number, preserve: boolean, rule: number): void;
  recodeRows(
    picture: number,
    draft: number,
    firstRow: number,
    endRow: number,
    intraDeadZone: number,
    nonIntraDeadZone: number,
    scratchEnd: number,
    output: number,
  ): number;
}
