export type LogoCorner = 'top-left' | 'top-right' | 'bottom-left' | 'bottom-right';

/** An image, and how it goes on the picture. The logo job's options say what each field means, and check it. */
export interface LogoPlacement {
  image: string;
  at?: { x: number; y: number };
  corner?: LogoCorner;
  opacity?: number;
  height?: number;
  pixels?: 'square' | 'samples';
  matrix?: 'bt601' | 'bt709';
}
