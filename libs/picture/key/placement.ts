export type LogoCorner = 'top-left' | 'top-right' | 'bottom-left' | 'bottom-right';

/** An image, and how it goes on the picture. */
export interface LogoPlacement {
  /** The path of a PNG or SVG file. */
  image: string;
  /** Where its top left corner goes, in samples and lines. */
  at?: { x: number; y: number };
  /** In place of `at`: a corner of the safe area. With neither, the top right. */
  corner?: LogoCorner;
  /** From 0 to 1, times the image's own alpha. */
  opacity?: number;
  /** Scales the image to this many lines. */
  height?: number;
  /**
   * `square`: the image keeps its shape on screen, whatever the shape of the video's samples. `samples`: each of its
   * pixels is one sample. By default `samples` for a PNG with `at` and no `height`, and otherwise `square`.
   */
  pixels?: 'square' | 'samples';
  /** By default the stream's own, or where it states none, BT.709 for HD and BT.601 for SD. */
  matrix?: 'bt601' | 'bt709';
}
