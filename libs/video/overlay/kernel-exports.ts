/** What libs/kernel/assembly/video/overlay exports. */
export interface OverlayExports {
  keyPlane(
    to: number, from: number, stride: number, fill: number, key: number, width: number, height: number, topGain: number, bottomGain: number,
  ): void;
}
